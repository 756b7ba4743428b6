//go:build shoalsim

package fifo_test

import (
	"context"
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/internal/verify/simtest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools/fifo"
)

// In the simulator a segment has two slots, so the third item crosses into the next, and the fifth reuses the first.

func TestSimConformance(t *testing.T) {
	simtest.Fifo(t, "unbounded", 0, simtest.Options{})
	simtest.Fifo(t, "capacity 1", 1, simtest.Options{})
	simtest.Fifo(t, "capacity 3", 3, simtest.Options{})
}

func search(t *testing.T, name string, capacity int, cases ...simtest.Case) {
	t.Helper()
	simtest.Fifo(t, name, capacity, simtest.Options{Only: true, Cases: cases})
}

// A call may return while its unlock is still buffered. Whoever comes next must not take the old position for true.
func TestSimLateUnlocks(t *testing.T) {
	search(t, "capacity 2", 2,
		simtest.Case{Name: "try after put", Setup: "a x", Threads: []string{"a", "x?"}},
		simtest.Case{Name: "try after get", Setup: "a a", Threads: []string{"x", "a?"}},
		simtest.Case{Name: "try after close", Setup: "a x", Threads: []string{"close", "x?"}},
		simtest.Case{Name: "full after close", Setup: "a a", Threads: []string{"close", "a?"}},
		simtest.Case{Name: "tries pass each other", Setup: "a", Threads: []string{"a? x?", "x? a?"}},
		simtest.Case{Name: "length", Setup: "a", Threads: []string{"x a", "len"}},
	)
}

func TestSimForcePut(t *testing.T) {
	replaced := []string{"ring.refill"}
	for name, full := range map[string]string{"capacity 1": "a", "capacity 2": "a a"} {
		search(t, name, len(full)/2+1,
			simtest.Case{Name: "against a get", Setup: full, Threads: []string{"f", "x? x?"}, Reach: replaced},
			simtest.Case{Name: "against a try", Setup: full, Threads: []string{"f", "a? len"}, Reach: replaced},
			simtest.Case{Name: "against another", Setup: full, Threads: []string{"f", "f"}},
			simtest.Case{Name: "against close", Setup: full, Threads: []string{"f", "close"}},
			simtest.Case{Name: "beside a sleeper", Setup: full, Threads: []string{"a", "f", "x"}, Preemptions: 1},
			simtest.Case{Name: "beside a select", Setup: full, Threads: []string{"a!", "f", "x"}, Preemptions: 1},
			simtest.Case{Name: "meets a getter", Threads: []string{"x x!", "f f f"}, Preemptions: 1},
		)
	}
}

func TestSimSegments(t *testing.T) {
	search(t, "unbounded", 0,
		simtest.Case{Name: "reused behind the head", Setup: "a a a a x x", Threads: []string{"a a a", "x x"}},
		simtest.Case{Name: "batches across them", Setup: "a", Threads: []string{"a4", "x4"}},
		simtest.Case{Name: "two batches", Threads: []string{"a3", "b2", "x3"}, Preemptions: 1},
	)
}

// A closed queue's last segment serves another queue at once, so nothing of the first may touch it again.
func TestSimASegmentPassesBetweenQueues(t *testing.T) {
	sim.Check(t, sim.Config{Preemptions: 2, Weak: true}, func() {
		first, _ := fifo.New[int](4)
		second, _ := fifo.New[int](4)
		_ = first.TryPut(1)
		var accepted, got int
		sim.Go(func() {
			if first.TryPut(2) == nil {
				accepted = 2
			}
		})
		sim.Go(func() {
			_ = second.TryPut(4)
			if item, err := second.TryGet(); item != 4 {
				sim.Failf("the second queue returned %d, %v", item, err)
			}
		})
		got, _ = first.TryGet()
		first.Close()
		for item := range first.All(context.Background()) {
			got += item
		}
		if sim.Wait(); got != 1+accepted {
			sim.Failf("items that add up to %d were put, and %d arrived", 1+accepted, got)
		}
	})
}

// A loop keeps a large item in the waiter that it sleeps with.
func TestSimLoopsOverLargeItems(t *testing.T) {
	sim.Check(t, sim.Config{Preemptions: 2, Weak: true}, func() {
		q, _ := fifo.New[testkit.Page](1)
		var got [2]uint64
		for i := range got {
			sim.Go(func() {
				for item := range q.All(context.Background()) {
					got[i] += item[0]
				}
			})
		}
		for _, mark := range []uint64{1, 4} {
			_ = q.Put(context.Background(), testkit.Page{mark})
		}
		q.Close()
		if sim.Wait(); got[0]+got[1] != 5 {
			sim.Failf("items 1 and 4 arrived as %v", got)
		}
	})
}

// A put within its window looks at nothing else, so whoever needs its attention must shut that.
func TestSimWindows(t *testing.T) {
	search(t, "capacity 8", 8,
		simtest.Case{Name: "sleeper", Setup: "a x", Threads: []string{"a", "x"}},
		simtest.Case{Name: "close", Setup: "a x", Threads: []string{"a", "close x?"}},
		simtest.Case{Name: "close with an item", Setup: "a", Threads: []string{"a", "close x? x?"}},
		simtest.Case{Name: "select", Setup: "a x", Threads: []string{"a", "x!"}},
		simtest.Case{Name: "linger", Setup: "a", Threads: []string{"x2=", "a"}},
		simtest.Case{Name: "linger across windows", Setup: "a x a", Threads: []string{"x3=", "a a"}},
		simtest.Case{Name: "two lingers", Setup: "a", Threads: []string{"x4=", "y2=", "a a a"}, Preemptions: 1},
	)
}
