//go:build shoalsim

package scal

import (
	"cmp"
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/internal/verify/simtest"
)

func makeInts(s setup) (*Bag[int], error) { return create(s, cmp.Compare[int]) }

// makeHot lets handles keep their choices from the first call, which a short script would not earn.
func makeHot(s setup) (*Bag[int], error) {
	bag, err := makeInts(s)
	if err == nil {
		bag.heat.Store(fullHeat)
	}
	return bag, err
}

func (s setup) locks() bool { return s.Locked || s.order == leastFirst }

func TestSimConformance(t *testing.T) {
	for _, s := range sample {
		s.K = 2
		simtest.Bag(t, s.String(), makeInts, s, simtest.Options{Locked: s.locks(), Runs: 500, Preemptions: 1})
	}
}

func TestSimRunsLoseNothing(t *testing.T) {
	cases := []simtest.Case{
		{Name: "first put", Threads: []string{"a a", "x x"}},
		{Name: "never empty", Setup: "a", Threads: []string{"x", "b y"}},
		{Name: "in mid-run", Setup: "a a a x", Threads: []string{"x", "a y"}},
	}
	for _, o := range orders {
		s := setup{o, Config{K: 2}}
		simtest.Bag(t, s.String(), makeHot, s, simtest.Options{Locked: s.locks(), Only: true, Cases: cases, Preemptions: 1})
	}
}

func TestSimEveryCombination(t *testing.T) {
	cases := []simtest.Case{{Name: "never empty", Setup: "a", Threads: []string{"x", "b y"}}}
	for _, s := range setups(2) {
		simtest.Bag(t, s.String(), makeInts, s, simtest.Options{Locked: s.locks(), Only: true, Cases: cases})
	}
}

// A put that chose its partial before the bag shrank races with the get that takes that partial out of reach.
func TestSimALatePutStaysWithinReach(t *testing.T) {
	sim.Check(t, sim.Config{Preemptions: 3, Weak: true}, func() {
		bag, _ := NewStack[int](Config{K: 2, Adaptive: true})
		p := bag.NewProducer()
		bag.span.reach.Store(2)
		p.h.run = run{at: 1, left: 1}
		sim.Parallel(func() { p.Put(1) }, func() { bag.extent() })
		if reach := bag.span.reach.Load(); reach != 2 {
			sim.Failf("the reach is %d, but partial 1 holds an item", reach)
		}
	})
}

// Whatever overlapping calls did, Perfect keeps its bound again once the bag has been empty.
func TestSimPerfectFallsBackIntoStep(t *testing.T) {
	for _, o := range orders[:2] {
		sim.Check(t, sim.Config{}, func() {
			bag, _ := makeInts(setup{o, Config{K: 2, Select: Perfect}})
			p, q, c := bag.NewProducer(), bag.NewProducer(), bag.NewConsumer()
			sim.Parallel(func() { p.Put(0) }, func() { q.Put(0); c.Get(); c.Poll(1) })
			for _, ok := c.Get(); ok; {
				_, ok = c.Get()
			}
			for item := range 3 {
				p.Put(item)
			}
			if item, _ := c.Get(); item != map[order]int{oldestFirst: 0, youngestFirst: 2}[o] {
				sim.Failf("item %d came out first", item)
			}
		})
	}
}

// Two consumers find the same item, and the loser must go on to the one in the next partial.
func TestSimGetOutlastsALostRace(t *testing.T) {
	simtest.Bag(t, "Static", makeInts, setup{youngestFirst, Config{K: 4, Select: Static}}, simtest.Options{
		Only:  true,
		Cases: []simtest.Case{{Name: "both elsewhere", Setup: "a+ b+ c+ d+ c d", Threads: []string{"x", "y"}}},
	})
}
