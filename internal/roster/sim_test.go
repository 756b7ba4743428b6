//go:build shoalsim

package roster_test

import (
	"slices"
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/roster"
	"github.com/shoal/shoal/internal/verify/sim"
)

type simMember struct{ gone atomics.Word }

func (m *simMember) Gone() bool { return m.gone.Load() != 0 }

func TestSimRosterKeepsWhoeverStays(t *testing.T) {
	// Three members leave room behind them, which two Adds then compete for.
	for _, before := range []int{0, 1, 3} {
		sim.Check(t, sim.Config{Stop: true, Reach: []string{"roster.Left"}}, func() {
			var r roster.Roster[*simMember]
			var staying []*simMember
			editions := map[uint64][]*simMember{}
			look := func() {
				members, number := r.Edition()
				if earlier, ok := editions[number]; ok && !slices.Equal(members, earlier) {
					sim.Failf("edition %d has changed", number)
				}
				editions[number] = slices.Clone(members)
			}
			stay := func() {
				m := new(simMember)
				sim.Stoppable(func() { r.Add(m) })
				staying = append(staying, m)
				look()
			}
			for range before {
				m := new(simMember)
				r.Add(m)
				staying = append(staying, m)
			}
			sim.Parallel(stay, stay, func() {
				m := new(simMember)
				sim.Stoppable(func() { r.Add(m); m.gone.Store(1); r.Left() })
				look()
			})
			look()
			members := r.Members()
			for i, m := range staying {
				if at := slices.Index(members, m); at < 0 || slices.Contains(members[at+1:], m) {
					sim.Failf("member %d is not listed exactly once", i)
				}
			}
		})
	}
}
