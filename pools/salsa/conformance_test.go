package salsa_test

import (
	"fmt"
	"math"
	"strconv"
	"testing"

	"github.com/shoal/shoal/internal/verify/bagtest"
	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools/salsa"
)

func TestMain(m *testing.M) { testkit.Main(m) }

const largestChunk = 1 << 20

var suite = bagtest.Suite[salsa.Config]{
	Words:      bagtest.Of(salsa.New[uint64]),
	Pointers:   bagtest.Of(salsa.New[*bagtest.Box]),
	Interfaces: bagtest.Of(salsa.New[any]),
	Empties:    bagtest.Of(salsa.New[struct{}]),
	Pages:      bagtest.Of(salsa.New[bagtest.Page]),
}

func TestConformance(t *testing.T) {
	suite.RunAll(t, "default", salsa.Config{})
	// With tiny chunks, nearly every call meets a chunk that is being stolen or recycled.
	suite.RunOnly(t, "ChunkSize=1", salsa.Config{ChunkSize: 1}, ^(bagtest.Races | bagtest.Memory))
	for _, size := range []int{2, 3, 64, 1000, largestChunk} {
		suite.Run(t, fmt.Sprint("ChunkSize=", size), salsa.Config{ChunkSize: size})
	}
}

func TestPoolsOverTinyChunks(t *testing.T) {
	pooltest.Over(suite.With(salsa.Config{ChunkSize: 3})).Run(t, "ChunkSize=3")
}

func TestABadChunkSizeIsNamed(t *testing.T) {
	for _, size := range []int{-1, largestChunk + 1, math.MinInt, math.MaxInt} {
		bag, err := salsa.New[int](salsa.Config{ChunkSize: size})
		testkit.Mentions(t, err, "ChunkSize", strconv.Itoa(size), " 1 ", strconv.Itoa(largestChunk))
		if bag != nil {
			t.Errorf("got a bag together with the error %v", err)
		}
	}
}

func TestTheLargestChunksCostNothingUntilTheyAreNeeded(t *testing.T) {
	resident := testkit.Resident()
	base := resident.Settled()
	p, c := newHandles[bagtest.Page](t, largestChunk)
	p.Put(bagtest.Page{})
	resident.Returns(t, base, 4<<20, "one put")
	if _, ok := c.Get(); !ok {
		t.Error("the item is gone")
	}
}

func newHandles[T any](t *testing.T, chunkSize int) (*salsa.Producer[T], *salsa.Consumer[T]) {
	bag, err := salsa.New[T](salsa.Config{ChunkSize: chunkSize})
	if err != nil {
		t.Fatal(err)
	}
	return bag.NewProducer(), bag.NewConsumer()
}
