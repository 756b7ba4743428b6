//go:build shoalsim

package dtree

import (
	"slices"
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/internal/verify/simtest"
)

func TestSimConformance(t *testing.T) {
	for name, cfg := range configs {
		simtest.Bag(t, name, New[int], cfg, simtest.Options{
			Locked: cfg.Locked, Preemptions: 2, Runs: 500,
			Cases: []simtest.Case{
				{Name: "one queue becomes many", Setup: "a a x", Threads: []string{"x", "b y"}},
				{Name: "many queues become one", Setup: "a b x a b", Threads: []string{"b- x", "a y"}},
			},
		})
	}
}

func TestSimLeavesAreGroupedByP(t *testing.T) {
	for _, cfg := range []Config{{Height: 3}, {Height: 3, LocalBits: true}} {
		sim.Check(t, sim.Config{Procs: 4, RoundRobin: 3}, func() {
			bag, _ := New[int](cfg)
			for range fewHandles + 1 {
				bag.NewConsumer().Get()
			}
			onEachP := func(work func(p int)) {
				for p := range 4 {
					sim.Go(func() { work(p) })
				}
				sim.Wait()
			}
			onEachP(func(p int) {
				producer := bag.NewProducer()
				for range 2 * (p + 1) {
					producer.Put(p)
				}
			})
			if got := lengths(bag); !slices.Equal(got, []int{1, 1, 2, 2, 3, 3, 4, 4}) {
				sim.Failf("the leaves hold %v", got)
			}
			onEachP(func(p int) {
				consumer := bag.NewConsumer()
				for range 2 * (p + 1) {
					if from, _ := consumer.Get(); from != p {
						sim.Failf("P %d got an item of P %d", p, from)
					}
				}
			})
		})
	}
}
