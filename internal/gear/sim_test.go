//go:build shoalsim

package gear_test

import (
	"fmt"
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/gear"
	"github.com/shoal/shoal/internal/verify/sim"
)

// A meeting is the pattern of the package's doc, played for some rounds: in each, the owner and a visitor each store
// the round's number and then load the other's.
type meeting struct {
	owner    atomics.Word
	visitors [2]atomics.Word
	// sawVisitor is by round and visitor, and sawOwner by visitor.
	sawVisitor [][2]bool
	sawOwner   [2]uint64
	// fused has the owner use Gear.Store in every other round.
	fused bool
}

func (m *meeting) round(g *gear.Gear) {
	if round := uint64(len(m.sawVisitor) + 1); m.fused && round%2 == 1 {
		g.Store(&m.owner, round)
	} else {
		m.owner.StoreRelease(round)
		g.Fence()
	}
	m.sawVisitor = append(m.sawVisitor, [2]bool{m.visitors[0].Load() != 0, m.visitors[1].Load() != 0})
}

func (m *meeting) visit(visitor int, gears ...*gear.Gear) {
	var d gear.Downshift
	m.visitors[visitor].Store(1)
	for _, g := range gears {
		d.Ask(g)
	}
	d.Finish()
	m.sawOwner[visitor] = m.owner.Load()
}

func (m *meeting) check(visitors int) {
	for round, saw := range m.sawVisitor {
		for v := range visitors {
			if !saw[v] && m.sawOwner[v] <= uint64(round) {
				sim.Failf("the owner and visitor %d missed each other in round %d", v, round+1)
			}
		}
	}
}

func TestSimOneSideSeesTheOther(t *testing.T) {
	for _, c := range []struct {
		warmUp, rounds, visitors, preemptions int
		fused                                 bool
	}{{0, 4, 1, 4, false}, {1, 4, 1, 4, false}, {1, 4, 2, 3, false}, {0, 4, 1, 4, true}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			cfg := sim.Config{Preemptions: c.preemptions, Weak: true, Reach: []string{"gear.answer"}}
			result := sim.Check(t, cfg, func() {
				var g gear.Gear
				m := meeting{fused: c.fused}
				for range c.warmUp {
					g.Fence()
				}
				sim.Go(func() {
					for range c.rounds {
						m.round(&g)
					}
				})
				for v := range c.visitors {
					sim.Go(func() { m.visit(v, &g) })
				}
				sim.Wait()
				m.check(c.visitors)
			})
			if result.HeavyFences == 0 {
				t.Error("no run paid a heavy fence")
			}
		})
	}
}

func TestSimNoHighGearWithoutHeavyFence(t *testing.T) {
	result := sim.Check(t, sim.Config{NoHeavyFence: true}, func() {
		var g gear.Gear
		m := meeting{fused: true}
		sim.Parallel(func() { m.round(&g); m.round(&g); m.round(&g) }, func() { m.visit(0, &g) })
		m.check(1)
	})
	if result.HeavyFences != 0 {
		t.Errorf("%d heavy fences", result.HeavyFences)
	}
}

func TestSimVisitorsFinishWhenAnyoneStops(t *testing.T) {
	sim.Check(t, sim.Config{Stop: true}, func() {
		var g gear.Gear
		var m meeting
		g.Fence()
		finished := 0
		owner := func() { m.round(&g); m.round(&g) }
		for _, f := range []func(){owner, func() { m.visit(0, &g) }, func() { m.visit(1, &g) }} {
			sim.Go(func() { sim.Stoppable(f); finished++ })
		}
		if sim.Wait(); finished < 2 {
			sim.Failf("only %d threads finished", finished)
		}
	})
}
