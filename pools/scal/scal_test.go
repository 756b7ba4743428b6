package scal

import (
	"cmp"
	"fmt"
	"math"
	"testing"
	"unsafe"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/bagtest"
	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func maker[T any](s setup) (*Bag[T], error) { return create(s, bagtest.Compare[T]) }

func mustMake(t testing.TB, s setup) *Bag[int] {
	t.Helper()
	bag, err := create(s, cmp.Compare[int])
	if err != nil {
		t.Fatal(err)
	}
	return bag
}

var suite = bagtest.Suite[setup]{
	Words:      bagtest.Of(maker[uint64]),
	Pointers:   bagtest.Of(maker[*bagtest.Box]),
	Interfaces: bagtest.Of(maker[any]),
	Empties:    bagtest.Of(maker[struct{}]),
	Pages:      bagtest.Of(maker[bagtest.Page]),
}

func TestConformance(t *testing.T) {
	for _, s := range sample {
		if s.Config == (Config{}) {
			suite.RunAll(t, s.String(), s)
		} else {
			suite.Run(t, s.String(), s)
		}
	}
}

func TestConformanceOfPools(t *testing.T) {
	for _, s := range sample {
		if (testkit.Race || testing.Short()) && s.Config != (Config{}) {
			continue // too dear there, and a pool calls every configuration in the same way
		}
		pooltest.Over(suite.With(s)).Run(t, s.String())
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	for cfg, words := range map[Config][]string{
		{K: -1}:                           {"Config.K", "-1", "65536"},
		{K: math.MaxInt32}:                {"Config.K", "2147483647"},
		{D: -2}:                           {"Config.D", "-2"},
		{Select: PerCPU + 1}:              {"Config.Select", "7"},
		{Select: -1, K: 1<<16 + 1}:        {"Config.Select", "Config.K"},
		{Select: Perfect, Adaptive: true}: {"Adaptive", "Perfect"},
	} {
		for _, o := range orders {
			_, err := maker[uint64](setup{o, cfg})
			testkit.Mentions(t, err, words...)
		}
	}
	_, err := NewPriorityQueue[int](nil, Config{})
	testkit.Mentions(t, err, "compare", "nil")
}

func TestTheLimitsAreAllowed(t *testing.T) {
	bag := mustMake(t, setup{youngestFirst, Config{K: maxK, D: maxK}})
	bag.NewProducer().Put(7)
	if item, ok := bag.NewConsumer().Get(); !ok || item != 7 {
		t.Errorf("Get returned %d, %t", item, ok)
	}
}

func TestSelectHasNames(t *testing.T) {
	if got := fmt.Sprint(DRandom, PerCPU, Select(-1), PerCPU+1); got != "DRandom PerCPU Select(-1) Select(7)" {
		t.Errorf("got %q", got)
	}
}

func TestWritersDoNotShareCacheLines(t *testing.T) {
	var (
		b    Bag[int]
		tick tickets
		h    lockedHeap[int]
		own  handle[int]
	)
	for name, gap := range map[string]uintptr{
		"the heat and the count of handles": unsafe.Offsetof(b.producers) - unsafe.Offsetof(b.heat),
		"the tickets of puts and of gets":   unsafe.Offsetof(tick.gets) - unsafe.Offsetof(tick.puts),
		"two heaps":                         unsafe.Sizeof(h) - unsafe.Offsetof(h.heap),
		"two handles":                       unsafe.Sizeof(own) - unsafe.Offsetof(own.epoch),
	} {
		if gap < atomics.CacheLine {
			t.Errorf("%s are only %d bytes apart", name, gap)
		}
	}
}
