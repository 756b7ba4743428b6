//go:build shoalsim

package lists

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/simtest"
)

// A pair is the least bag on these lists. Its even producers push to one list and its odd ones to the other.
type pair struct {
	all       []List[int]
	depot     *Depot[int]
	producers int
}

type pairHandle struct {
	all    []List[int]
	own    int
	spares Spares[int]
}

func newPair(kind Kind) (*pair, error) {
	return &pair{all: NewArray[int](2, kind), depot: NewDepot[int]()}, nil
}

func (p *pair) NewProducer() *pairHandle {
	p.producers++
	return &pairHandle{p.all, (p.producers - 1) % 2, p.depot.Spares()}
}

func (p *pair) NewConsumer() *pairHandle { return &pairHandle{p.all, 0, p.depot.Spares()} }

func (h *pairHandle) Put(item int) { h.all[h.own].Push(item, &h.spares) }

func (h *pairHandle) Get() (int, bool) {
	for at, found := h.own, true; found; at, found = Find(h.all, InTurn(), at) {
		if item, ok := h.all[at].Pop(&h.spares); ok {
			return item, true
		}
	}
	return 0, false
}

func (h *pairHandle) Release() { h.spares.Release() }

// In each case one thread stalls while the other frees the node that it holds, and uses that node again.
// Producers a and c share a list, and b has the other.
func TestSimNodesAreRecycledUnderAStalledCall(t *testing.T) {
	cases := []simtest.Case{
		{Name: "pop", Setup: "a a", Threads: []string{"x", "y y- z+ z a"}},
		{Name: "take", Setup: "a a", Threads: []string{"x", "y y- a"}},
		{Name: "push", Setup: "a+ b+ c+", Threads: []string{"a", "c y y- b"}},
		{Name: "push, node still spare", Setup: "a+ b+ c+", Threads: []string{"a", "c y"}},
		{Name: "item hops", Setup: "a+ b+ b", Threads: []string{"x", "a y y b"}},
	}
	for name, kind := range kinds {
		simtest.Bag(t, name, newPair, kind, simtest.Options{Locked: kind.Locked, Only: true, Cases: cases})
	}
}
