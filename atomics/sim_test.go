//go:build shoalsim

package atomics

import (
	"testing"
	"unsafe"

	"github.com/shoal/shoal/internal/verify/sim"
)

// A pairKind is one of the two ways in which a Tagged works.
type pairKind struct {
	load           func(*taggedPair) (unsafe.Pointer, uint64)
	compareAndSwap func(t *taggedPair, old unsafe.Pointer, tag uint64, next unsafe.Pointer) bool
}

func forEachPairKind(t *testing.T, scenario func(pairKind)) {
	for name, kind := range map[string]pairKind{
		"native":    {(*taggedPair).load, (*taggedPair).compareAndSwap},
		"sequenced": {(*taggedPair).loadSequenced, (*taggedPair).compareAndSwapSequenced},
	} {
		t.Run(name, func(t *testing.T) { sim.Check(t, sim.Config{Preemptions: 3}, func() { scenario(kind) }) })
	}
}

func TestSimTaggedLoadIsNeverTorn(t *testing.T) {
	forEachPairKind(t, func(kind pairKind) {
		var pair taggedPair
		targets := []unsafe.Pointer{nil, unsafe.Pointer(new(int)), unsafe.Pointer(new(int)), unsafe.Pointer(new(int))}
		swaps := uint64(0)
		advance := func() {
			p, tag := kind.load(&pair)
			if p != targets[tag] {
				sim.Failf("tag %d came with the pointer of another", tag)
			}
			if kind.compareAndSwap(&pair, p, tag, targets[tag+1]) {
				swaps++
			}
		}
		sim.Parallel(advance, func() { advance(); advance() })
		if _, tag := kind.load(&pair); tag != swaps {
			sim.Failf("the tag is %d after %d swaps", tag, swaps)
		}
	})
}

// A Treiber stack that reuses its nodes at once loses some unless the tag tells two visits of one pointer apart.
func TestSimTaggedStackSurvivesReuse(t *testing.T) {
	type node struct{ next Pointer[node] }
	forEachPairKind(t, func(kind pairKind) {
		var top taggedPair
		push := func(n *node) {
			for done := false; !done; {
				old, tag := kind.load(&top)
				n.next.StoreRelease((*node)(old))
				done = kind.compareAndSwap(&top, old, tag, unsafe.Pointer(n))
			}
		}
		pop := func() *node {
			for {
				old, tag := kind.load(&top)
				if old == nil || kind.compareAndSwap(&top, old, tag, unsafe.Pointer((*node)(old).next.Load())) {
					return (*node)(old)
				}
			}
		}
		for range 3 {
			push(new(node))
		}
		var first, second *node
		sim.Parallel(
			func() { first = pop() },
			func() { reused := pop(); second = pop(); push(reused) },
		)
		if last := pop(); last == nil || last == first || last == second || first == second || pop() != nil {
			sim.Failf("the three nodes did not come out once each")
		}
	})
}

func TestSimTaggedStoresAllCount(t *testing.T) {
	sim.Check(t, sim.Config{}, func() {
		var tagged Tagged[int]
		a, b := new(int), new(int)
		sim.Parallel(func() { tagged.Store(a); tagged.Store(a) }, func() { tagged.Store(b) })
		if p, tag := tagged.Load(); p != a && p != b || tag != 3 {
			sim.Failf("the tag is %d after 3 stores", tag)
		}
	})
}
