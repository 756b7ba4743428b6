//go:build shoalsim

package deque

import (
	"fmt"
	"slices"
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/internal/verify/testkit"
)

// The owner empties, refills and empties a deque that grows and shrinks, while thieves steal. Pointers make them
// clear the slots.
func TestSimOwnerAndThievesGetEachItemOnce(t *testing.T) {
	for _, c := range []struct{ items, thieves, preemptions int }{{1, 1, 3}, {3, 1, 3}, {5, 1, 3}, {3, 2, 2}} {
		for _, noHeavyFence := range []bool{false, true} {
			t.Run(fmt.Sprintf("%+v/fences=%v", c, noHeavyFence), func(t *testing.T) {
				cfg := sim.Config{
					Preemptions: c.preemptions, Weak: true, NoHeavyFence: noHeavyFence,
					Reach: []string{"deque.Steal", "deque.settle"},
				}
				result := sim.Check(t, cfg, func() { contend(c.items, c.thieves) })
				if (result.HeavyFences == 0) != noHeavyFence {
					t.Errorf("%d heavy fences", result.HeavyFences)
				}
			})
		}
	}
}

func contend(n, thieves int) {
	items := make([]*int, n+2)
	for i := range items {
		items[i] = testkit.Ref(i)
	}
	d := nearWrap[*int](2)
	push(d, items[:n]...)
	got := make([][]*int, thieves+1)
	for i := range thieves {
		own := nearWrap[*int](2)
		sim.Go(func() {
			if item, stolen := own.Steal(d, 2); stolen > 0 {
				got[i] = drain(own, []*int{item})
			}
		})
	}
	sim.Go(func() {
		first := drain(d, nil)
		push(d, items[n:]...)
		got[thieves] = drain(d, first)
	})
	sim.Wait()
	all := slices.Concat(got...)
	for _, item := range items {
		if len(all) != len(items) || !slices.Contains(all, item) {
			sim.Failf("%d items came out for %d, or one was lost", len(all), len(items))
		}
	}
}
