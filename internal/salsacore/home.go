package salsacore

import (
	"slices"

	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/roster"
	"github.com/shoal/shoal/numa"
)

// A home is one consumer's own pool: the lanes meant for it, and the chunks it has emptied.
type home[T any] struct {
	node   *node[T]
	memory *memory[T]
	lanes  roster.Roster[*seat[T]]
	// closed is set by the consumer when it is released or moves to another node.
	closed atomics.Word
	_      atomics.Pad

	// spares are filled by the consumer and taken by producers, who go where there are some. So a consumer gets
	// new items at the rate at which it takes them.
	spares [maxSpares]atomics.Pointer[chunk[T]]
	// steals is written by the consumer.
	steals atomics.Word
	// unscanned is whether the consumer has retired a block since it last asked for a scan. Only it uses this.
	unscanned bool
}

func (h *home[T]) Gone() bool { return h.closed.Load() != 0 }

// takeSpare returns a spare that is ready to be filled, or nil.
func (h *home[T]) takeSpare() *chunk[T] {
	ch := h.removeSpare()
	if ch != nil && ch.items == nil {
		h.memory.attach(ch)
	}
	return ch
}

// nextSpare returns the first spare in place i or after it, and its place, or nil.
func (h *home[T]) nextSpare(i int) (ch *chunk[T], place int) {
	for ; i < len(h.spares); i++ {
		if ch := h.spares[i].Load(); ch != nil {
			return ch, i
		}
	}
	return nil, i
}

func (h *home[T]) removeSpare() *chunk[T] {
	for seen, i := h.nextSpare(0); seen != nil; seen, i = h.nextSpare(i + 1) {
		if ch := h.spares[i].Swap(nil); ch != nil {
			return ch
		}
	}
	return nil
}

func (h *home[T]) countSpares() (n uint64) {
	for i := range h.spares {
		if h.spares[i].Load() != nil {
			n++
		}
	}
	return n
}

// warmSpare fetches the header of the spare that will be taken next, which the consumer wrote last.
func (h *home[T]) warmSpare() {
	if ch, _ := h.nextSpare(0); ch != nil {
		asm.PrefetchWrite(ch)
	}
}

// keepSpare stores ch in one of the first limit places, if one is free.
func (h *home[T]) keepSpare(ch *chunk[T], limit int) bool {
	for i := range limit {
		if h.spares[i].Load() == nil {
			h.spares[i].StoreRelease(ch)
			return true
		}
	}
	return false
}

func (b *Bag[T]) openHome(n *node[T]) *home[T] {
	h := &home[T]{node: n, memory: &b.memory}
	n.homes.Add(h)
	return h
}

// closeHome leaves the home's lanes to the other consumers, who find them through the node.
func (b *Bag[T]) closeHome(h *home[T]) {
	h.closed.Store(1)
	h.node.homes.Left()
	b.pastSteals.Add(h.steals.Load())
	for ch := h.removeSpare(); ch != nil; ch = h.removeSpare() {
		b.memory.free(ch)
	}
}

// A node is what the bag has on one NUMA node. Every lane is listed on the node where its chunks lie.
type node[T any] struct {
	id    int
	homes roster.Roster[*home[T]]
	lanes roster.Roster[*seat[T]]
}

// An accessList is the bag's nodes by distance from where a handle runs.
type accessList[T any] struct {
	nodes []*node[T]
	// stale counts down to the next look at where the goroutine is, which can take a system call.
	stale int
}

const accessListUses = 64

// refresh brings the list up to date, on its first use and now and then.
func (a *accessList[T]) refresh(b *Bag[T]) {
	if a.stale--; a.stale > 0 {
		return
	}
	a.stale = accessListUses
	here := numa.Current()
	if len(a.nodes) > 0 && a.nodes[0].id == here {
		return
	}
	a.nodes = a.nodes[:0]
	for i := range b.nodes {
		a.nodes = append(a.nodes, &b.nodes[i])
	}
	if len(a.nodes) > 1 {
		order := numa.ByDistance(here)
		slices.SortFunc(a.nodes, func(x, y *node[T]) int { return slices.Index(order, x.id) - slices.Index(order, y.id) })
	}
}
