//go:build shoalsim

package lists

import (
	"fmt"
	"slices"
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/internal/verify/simtest"
)

// A shape is a kind of list, the slots in its blocks, and whether pushes claim ahead.
type shape struct {
	Kind
	slots int
	again bool
}

// A pair is the least bag on these lists. Its even producers push to one list and its odd ones to the other.
type pair struct {
	all       []List[int]
	depot     *Depot[int]
	again     bool
	producers int
}

type pairHandle struct {
	own   int
	local Local[int]
}

func newPair(s shape) (*pair, error) {
	p := &pair{all: NewArray[int](2, s.Kind), depot: NewDepot[int](2), again: s.again}
	p.depot.slots = s.slots
	return p, nil
}

func (p *pair) NewProducer() *pairHandle {
	h := p.NewConsumer()
	h.own, h.local.Again = p.producers%2, p.again
	p.producers++
	return h
}

func (p *pair) NewConsumer() *pairHandle { return &pairHandle{local: p.depot.NewLocal(p.all)} }

func (h *pairHandle) Put(item int) { h.local.Push(h.own, item) }

func (h *pairHandle) Get() (int, bool) {
	for at, found := h.own, true; found; at, found = Find(*h.local.lists, InTurn(), at) {
		if item, ok := h.local.Pop(at); ok {
			return item, true
		}
	}
	return 0, false
}

func (h *pairHandle) Release() { h.local.Release() }

// In each case one thread stalls while the other frees the block that it holds, and uses that block again.
// Producers a and c share a list, and b has the other.
func TestSimBlocksAreRecycledUnderAStalledCall(t *testing.T) {
	cases := []simtest.Case{
		{Name: "pop", Setup: "a a", Threads: []string{"x", "y y- z+ z a"}},
		{Name: "take", Setup: "a a", Threads: []string{"x", "y y- a"}},
		{Name: "push", Setup: "a+ b+ c+", Threads: []string{"a", "c y y- b"}},
		{Name: "link", Setup: "a+ b+ c+ c", Threads: []string{"a", "c y y"}},
		{Name: "item hops", Setup: "a+ b+ b", Threads: []string{"x", "a y y b"}},
	}
	for name, kind := range kinds {
		simtest.Bag(t, name, newPair, shape{kind, 1, false}, simtest.Options{Locked: kind.Locked, Only: true, Cases: cases})
	}
}

func TestSimClaimsAreOverridden(t *testing.T) {
	cases := []simtest.Case{
		{Name: "by a push", Setup: "a+ b+ c+ a", Threads: []string{"a", "c y y"}},
		{Name: "and the block freed", Setup: "a+ b+ c+ a x", Threads: []string{"a", "c c y y y b b"}},
		{Name: "beside a pop", Setup: "a", Threads: []string{"a a", "x x"}},
		{Name: "while withdrawn", Setup: "a+ b+ c+ a", Threads: []string{"a-", "c y"}},
	}
	for _, name := range []string{"stack", "queue"} {
		simtest.Bag(t, name, newPair, shape{kinds[name], 3, true}, simtest.Options{Only: true, Cases: cases})
	}
}

// A call is a push of its item, or a pop that returned it, or 0. It began and ended at so many events.
type call struct {
	push             bool
	item, begun, end int
}

// linearizable reports whether the calls can be put in an order that a list with the given items allows.
func linearizable(fifo bool, items []int, calls []call) bool {
	for i, c := range calls {
		if slices.ContainsFunc(calls, func(other call) bool { return other.end < c.begun }) {
			continue
		}
		after, got := slices.Clone(items), 0
		switch last := len(items) - 1; {
		case c.push:
			after, got = append(after, c.item), c.item
		case last >= 0 && fifo:
			after, got = after[1:], after[0]
		case last >= 0:
			after, got = after[:last], after[last]
		}
		if got == c.item && linearizable(fifo, after, slices.Delete(slices.Clone(calls), i, i+1)) {
			return true
		}
	}
	return len(calls) == 0
}

// The suites of bags allow any order. Here each script is one handle's pushes (+) and pops (-), and the first runs
// alone before the others, on the second's handle.
func TestSimListsKeepTheirOrder(t *testing.T) {
	for _, name := range []string{"stack", "queue"} {
		for _, scripts := range [][]string{
			{"+", "++", "+--"}, {"++-", "-", "++-"}, {"+++", "--", "-+"}, {"+++-", "+", "--++"}, {"++", "-", "--+++"},
		} {
			t.Run(fmt.Sprint(name, scripts), func(t *testing.T) {
				for _, slots := range []int{2, 3} {
					sim.Check(t, sim.Config{Preemptions: 2}, func() { checkOrder(kinds[name], slots, scripts) })
				}
			})
		}
	}
}

func checkOrder(kind Kind, slots int, scripts []string) {
	var (
		all, depot = NewArray[int](1, kind), NewDepot[int](1)
		one, other = depot.NewLocal(all), depot.NewLocal(all)
		calls      []call
		events     int
	)
	depot.slots = slots
	play := func(l *Local[int], script string) {
		for _, step := range script {
			events++
			c := call{push: step == '+', item: events, begun: events}
			if l.Again = true; c.push {
				l.Push(0, c.item)
			} else {
				c.item, _ = l.Pop(0)
			}
			events++
			c.end = events
			calls = append(calls, c)
		}
	}
	play(&one, scripts[0])
	sim.Parallel(func() { play(&one, scripts[1]) }, func() { play(&other, scripts[2]) })
	for play(&other, "-"); calls[len(calls)-1].item != 0; {
		play(&other, "-")
	}
	if !linearizable(kind.FIFO, nil, calls) {
		sim.Failf("no order explains %+v", calls)
	}
}
