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
	pusher, popper Local[T]
}

func newFlow[T any](kind Kind) *flow[T] {
	all, depot := NewArray[T](1, kind), NewDepot[T](1)
	f := &flow[T]{all[0], depot.NewLocal(all), depot.NewLocal(all)}
	return f
}

func (f *flow[T]) burst(items int) {
	var item T
	for i := range items {
		f.pusher.Again = i < items-1
		f.pusher.Push(0, item)
	}
	for range items {
		f.popper.Pop(0)
	}
}

func TestSteadyFlowAllocatesNothing(t *testing.T) {
	eachKind(t, func(t *testing.T, kind Kind) {
		const swing = 10*maxBatch*maxSlots + 7
		f := newFlow[int](kind)
		runtime.GC()    // so that none is due
		for range 100 { // until every block has led a batch
			f.burst(swing)
		}
		if allocs := testing.AllocsPerRun(20, func() { f.burst(swing) }); allocs != 0 {
			t.Errorf("%v allocations for %d items", allocs, swing)
		}
	})
}

func TestOneCollectionTakesBackABurst(t *testing.T) {
	if sched.Simulated {
		t.Skip("the simulator's depot keeps every batch")
	}
	eachKind(t, func(t *testing.T, kind Kind) {
		t.Run("small", func(t *testing.T) { checkBurstIsTakenBack[int](t, kind, 10_000) })
		t.Run("large", func(t *testing.T) { checkBurstIsTakenBack[[4000]byte](t, kind, 50) })
	})
}

func checkBurstIsTakenBack[T any](t *testing.T, kind Kind, items int) {
	flows := make([]*flow[T], 50)
	before := testkit.Heap()
	for i := range flows {
		flows[i] = newFlow[T](kind)
		flows[i].burst(items + i)
	}
	if held := int(testkit.Heap()-before) / len(flows); held > 2*batchBytes {
		t.Errorf("a list and its handles hold %d bytes after a burst of %d items", held, items)
	}
	runtime.KeepAlive(flows)
}
