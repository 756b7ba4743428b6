package lists

import (
	"runtime"
	"testing"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/testkit"
)

// A flow moves items through one list from one handle to another.
type flow[T any] struct {
	list           List[T]
	depot          *Depot[T]
	pusher, popper Spares[T]
}

func newFlow[T any](kind Kind) *flow[T] {
	depot := NewDepot[T]()
	return &flow[T]{New[T](kind), depot, depot.Spares(), depot.Spares()}
}

func (f *flow[T]) burst(items int) {
	var item T
	for range items {
		f.list.Push(item, &f.pusher)
	}
	for range items {
		f.list.Pop(&f.popper)
	}
}

func needsSurplus(t *testing.T) {
	if sched.Simulated {
		t.Skip("the simulator's depot keeps no surplus")
	}
}

func TestSteadyFlowAllocatesNothing(t *testing.T) {
	needsSurplus(t)
	eachKind(t, func(t *testing.T, kind Kind) {
		f := newFlow[int](kind)
		swing := 3 * f.depot.links.keep * maxBatch // most of it passes through the surplus
		f.burst(2 * swing)
		runtime.GC() // so that none is due
		f.burst(2 * swing)
		if allocs := testing.AllocsPerRun(5, func() { f.burst(swing) }); allocs != 0 {
			t.Errorf("%v allocations for %d items", allocs, swing)
		}
	})
}

func TestOneCollectionTakesBackABurst(t *testing.T) {
	eachKind(t, func(t *testing.T, kind Kind) {
		t.Run("small", func(t *testing.T) { checkBurstIsTakenBack[int](t, kind, 50_000) })
		t.Run("large", func(t *testing.T) { checkBurstIsTakenBack[[4000]byte](t, kind, 500) })
	})
}

func checkBurstIsTakenBack[T any](t *testing.T, kind Kind, items int) {
	f := newFlow[T](kind)
	f.depot.links.keep, f.depot.nodes.keep = 4, 4
	before := testkit.Heap()
	f.burst(items)
	if held := testkit.Heap() - before; held > 16*batchBytes {
		t.Errorf("%d bytes are held after a burst of %d items", held, items)
	}
	runtime.KeepAlive(f)
}

func TestSurplusThatSurvivesACollectionIsGivenUp(t *testing.T) {
	needsSurplus(t)
	var s shelf[int]
	inUse := s.renew()
	if !testkit.Eventually(t, func() bool { runtime.GC(); return s.leased() == nil }) {
		t.Error("the shelf still leads to its surplus")
	}
	runtime.KeepAlive(inUse)
}
