package cafe

import (
	"math"
	"testing"
	"unsafe"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/bagtest"
	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// configs are what every suite runs, beside the default.
var configs = []struct {
	name string
	Config
}{
	{"Height0", Config{Fairness: 1}},
	{"Height2", Config{Fairness: 7, Trials: 1}},
	{"Height23", Config{Fairness: maxFairness}},
	{"Partitions", Config{Fairness: 63, Partitions: 3}},
}

func mustNew[T any](t testing.TB, cfg Config) *Bag[T] {
	t.Helper()
	bag, err := New[T](cfg)
	if err != nil {
		t.Fatal(err)
	}
	return bag
}

var suite = bagtest.Suite[Config]{
	Words:      bagtest.Of(New[uint64]),
	Pointers:   bagtest.Of(New[*bagtest.Box]),
	Interfaces: bagtest.Of(New[any]),
	Empties:    bagtest.Of(New[struct{}]),
	Pages:      bagtest.Of(New[bagtest.Page]),
}

func TestConformance(t *testing.T) {
	suite.RunAll(t, "Default", Config{})
	for _, c := range configs {
		suite.Run(t, c.name, c.Config)
	}
}

func TestConformanceOfPools(t *testing.T) {
	pooltest.Over(suite.With(Config{})).Run(t, "Default")
	if testkit.Race || testing.Short() {
		return // the others are too dear there, and a pool calls every configuration in the same way
	}
	for _, c := range configs {
		pooltest.Over(suite.With(c.Config)).Run(t, c.name)
	}
}

func TestBadConfigIsNamed(t *testing.T) {
	for cfg, words := range map[Config][]string{
		{Fairness: -1}:               {"Fairness", "-1", "16777216"},
		{Fairness: 1<<24 + 1}:        {"Fairness", "16777217"},
		{Trials: -3}:                 {"Trials", "-3", "65536"},
		{Partitions: math.MaxInt32}:  {"Partitions", "2147483647", "4096"},
		{Trials: -1, Partitions: -1}: {"Trials", "Partitions"},
	} {
		_, err := New[int](cfg)
		testkit.Mentions(t, err, words...)
	}
}

func TestTreesGetTheGreatestHeightThatFairnessAllows(t *testing.T) {
	for fairness, want := range map[int]int{0: 13, 1: 0, 2: 0, 3: 1, 6: 1, 7: 2, 16382: 12, 16383: 13, 1 << 24: 23} {
		if got := mustNew[int](t, Config{Fairness: fairness}).shape.height; got != want {
			t.Errorf("Fairness %d gives height %d, want %d", fairness, got, want)
		}
	}
}

func TestWritersDoNotShareCacheLines(t *testing.T) {
	var l list[int]
	for name, gap := range map[string]uintptr{
		"the fill tree and the window": unsafe.Offsetof(l.window) - unsafe.Offsetof(l.fillTree),
		"two partitions":               unsafe.Sizeof(l) - unsafe.Offsetof(l.lateProducers),
		"two producers":                unsafe.Sizeof(Producer[int]{}) - unsafe.Offsetof(Producer[int]{}.random),
		"two consumers":                unsafe.Sizeof(Consumer[int]{}) - unsafe.Offsetof(Consumer[int]{}.random),
	} {
		if gap < atomics.CacheLine-4 { // a pointer of 32 bits leaves 4 bytes of its 8 unused
			t.Errorf("%s are only %d bytes apart", name, gap)
		}
	}
}
