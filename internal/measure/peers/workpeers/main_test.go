package workpeers

import (
	"slices"
	"testing"
	"time"

	"github.com/panjf2000/ants/v2"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) {
	ants.Release() // importing ants starts a pool
	goleak.VerifyTestMain(m, goleak.IgnoreCurrent())
}

// A system runs the items 0 to n-1 of a workload, and marks each.
type system struct {
	name string
	run  func(m marks) error
}

// marks count how often each item ran. This is all the work of a tiny item, and it is the same for every system: it
// needs neither a worker's number, which some do not tell, nor a shared counter, which would hide the differences.
type marks []uint8

func (m marks) check(tb testing.TB) {
	for item, count := range m {
		if count != 1 {
			tb.Helper() // here, since it takes as long as a short run
			tb.Fatalf("item %d ran %d times", item, count)
		}
	}
	clear(m)
}

func measure(b *testing.B, items int, systems []system) {
	for _, s := range systems {
		b.Run("system="+s.name, func(b *testing.B) {
			m := make(marks, items)
			for b.Loop() {
				if err := s.run(m); err != nil {
					b.Fatal(err)
				}
				b.StopTimer()
				m.check(b)
				b.StartTimer()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(items), "ns/item")
		})
	}
}

// takeTurns is measure with the systems in turn, so that a change in the machine's speed falls on all alike. It
// reports each system's median, in which an operation is an item.
func takeTurns(b *testing.B, items int, systems []system) {
	m, took := make(marks, items), map[string][]time.Duration{}
	for b.Loop() {
		for _, s := range systems {
			start := time.Now()
			if err := s.run(m); err != nil {
				b.Fatal(err)
			}
			took[s.name] = append(took[s.name], time.Since(start))
			m.check(b)
		}
	}
	b.ReportMetric(0, "ns/op")
	for name, turns := range took {
		slices.Sort(turns)
		b.ReportMetric(float64(turns[len(turns)/2])/float64(items), name+"-ns/op")
	}
}

func TestEverySystemRunsEachItemOnce(t *testing.T) {
	workloads := map[string][]system{
		"roots": rootSystems, "tree": treeSystems, "lopsided": lopsided(1),
		"short": shortSystems, "ordered": ordered(func(item int) int { return item }),
	}
	for workload, systems := range workloads {
		for _, s := range systems {
			t.Run(workload+"/"+s.name, func(t *testing.T) {
				m := make(marks, 5000)
				if err := s.run(m); err != nil {
					t.Fatal(err)
				}
				m.check(t)
			})
		}
	}
}
