package cdma

import (
	"math"
	"strconv"
	"testing"

	"github.com/shoal/shoal/internal/verify/bagtest"
	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
)

var suite = bagtest.Suite[Config]{
	Words:      bagtest.Of(New[uint64]),
	Pointers:   bagtest.Of(New[*bagtest.Box]),
	Interfaces: bagtest.Of(New[any]),
	Empties:    bagtest.Of(New[struct{}]),
	Pages:      bagtest.Of(New[bagtest.Page]),
}

func TestConformance(t *testing.T) {
	suite.RunAll(t, "default", Config{})
	suite.Run(t, "FIFO", Config{FIFO: true, Buckets: 3})
	suite.Run(t, "tiny", Config{Period: 8, Dwell: 1, Buckets: 4})
	imagineNodes(t, wander())
	suite.Run(t, "ByNode", Config{ByNode: true})
}

func TestUnderOver(t *testing.T) {
	pooltest.Over(suite.With(Config{})).Run(t, "default")
	if testkit.Race || testing.Short() {
		return // Over treats every configuration alike, and TestConformance has the others
	}
	pooltest.Over(suite.With(Config{FIFO: true, Buckets: 3})).Run(t, "FIFO")
	imagineNodes(t, wander())
	pooltest.Over(suite.With(Config{ByNode: true})).Run(t, "ByNode")
}

func TestABadConfigIsNamed(t *testing.T) {
	for cfg, words := range map[Config][]string{
		{Period: 4}:                 {"Period is 4", "8", "1048576"},
		{Period: 24}:                {"Period is 24", "power of two"},
		{Period: -8}:                {"Period is -8"},
		{Period: math.MinInt}:       {"Period"},
		{Period: 2 * maxPeriod}:     {"Period is 2097152"},
		{Dwell: -1}:                 {"Dwell is -1", "from 1"},
		{Buckets: -1}:               {"Buckets is -1", "from 1"},
		{Buckets: math.MaxInt}:      {"Buckets", strconv.Itoa(maxBuckets)},
		{Period: 16, Buckets: 9}:    {"Buckets is 9", "to 8", "Period (16)"},
		{Period: 7, Dwell: -2}:      {"Period is 7", "Dwell is -2"},
		{ByNode: true, Buckets: -3}: {"Buckets is -3"},
	} {
		bag, err := New[int](cfg)
		testkit.Mentions(t, err, words...)
		if bag != nil {
			t.Errorf("%+v: got a bag together with the error %v", cfg, err)
		}
	}
}

func TestDefaultsGrowWithTheMachineAndStayValid(t *testing.T) {
	for _, c := range []struct {
		procs     int
		cfg, want Config
	}{
		{1, Config{}, Config{Period: 8, Buckets: 1}},
		{2, Config{}, Config{Period: 16, Buckets: 1}},
		{48, Config{}, Config{Period: 512, Buckets: 24}},
		{48, Config{Period: 8}, Config{Period: 8, Buckets: 4}},
		{2, Config{Buckets: 100}, Config{Period: 1024, Buckets: 100}},
		{2, Config{Buckets: maxBuckets}, Config{Period: maxPeriod, Buckets: maxBuckets}},
	} {
		c.want.Dwell = 64
		if got := c.cfg.withDefaults(c.procs); got != c.want || got.check() != nil {
			t.Errorf("%+v on %d Ps became %+v, want %+v", c.cfg, c.procs, got, c.want)
		}
	}
}

func TestSteadyFlowAllocatesNothing(t *testing.T) {
	for _, cfg := range []Config{{}, {FIFO: true}, {ByNode: true}} {
		bag := newBag(t, cfg)
		p, c := bag.NewProducer(), bag.NewConsumer()
		flow := func() {
			for i := range 2000 {
				p.Put(i)
				c.Get()
			}
		}
		if allocs := testing.AllocsPerRun(5, flow); allocs != 0 {
			t.Errorf("%+v: %v allocations for 2,000 items", cfg, allocs)
		}
	}
}

func BenchmarkEmptyGet(b *testing.B) {
	c := newBag(b, Config{}).NewConsumer()
	for b.Loop() {
		if _, ok := c.Get(); ok {
			b.Fatal("got an item from an empty bag")
		}
	}
}
