package lists

import (
	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/atomics"
)

// A link is a node of a stack or of a locked list. Only its owner writes it, but a stalled goroutine may still read
// next and depth.
type link[T any] struct {
	// next is nil while the link is in no list, so that a spare keeps no other node alive.
	next atomics.Pointer[link[T]]
	// depth counts the links of a stack from this one down.
	depth atomics.Word
	// soon is the link that the pusher used lookbehind pushes earlier. Like item, it is the owner's.
	soon *link[T]
	item cell[T]
}

// A pile is Treiber's stack of links. The zero pile is empty.
type pile[T any] struct {
	// top is changed by anyone. Its tag makes a pop fail if the top link has been away, and so may have a new next.
	top atomics.Tagged[link[T]]
}

func (p *pile[T]) push(n *link[T], clashes *int) {
	for wait := backoff(0); ; wait.pause(clashes) {
		top, tag := p.top.Load()
		n.depth.StoreRelaxed(top.height() + 1) // the compare-and-swap publishes it
		n.next.StoreRelease(top)
		if p.top.CompareAndSwap(top, tag, n) {
			return
		}
	}
}

// pop returns nil if the pile is empty.
func (p *pile[T]) pop(clashes *int) *link[T] {
	for wait := backoff(0); ; wait.pause(clashes) {
		top, tag := p.top.Load()
		if top == nil {
			return nil
		}
		if p.top.CompareAndSwap(top, tag, top.next.Load()) {
			top.next.StoreRelease(nil)
			return top
		}
	}
}

func (n *link[T]) height() uint64 {
	if n == nil {
		return 0
	}
	return n.depth.Load()
}

func (p *pile[T]) Len() int {
	top, _ := p.top.Load()
	return int(top.height())
}

// The tag counts pushes and pops together, and the height is their difference.

func (p *pile[T]) Pushes() uint64 {
	top, tag := p.top.Load()
	return (tag + top.height()) / 2
}

func (p *pile[T]) Pops() uint64 {
	top, tag := p.top.Load()
	return (tag - min(top.height(), tag)) / 2
}

func (p *pile[T]) Probe() (version uint64, empty bool) {
	top, tag := p.top.Load()
	return tag, top == nil
}

// A stack is a pile whose links come from Spares and go back there.
type stack[T any] struct {
	pile[T]
	_ atomics.Pad
}

func (s *stack[T]) Push(item T, spares *Spares[T]) {
	n := spares.links.get()
	n.item.fill(item)
	n.soon = spares.links.peek(-lookbehind)
	s.push(n, &spares.Clashes)
}

func (s *stack[T]) Pop(spares *Spares[T]) (item T, ok bool) {
	n := s.pop(&spares.Clashes)
	if n == nil {
		return item, false
	}
	depth := n.depth.Load()
	if depth > lookbehind { // or that link is not in this stack
		asm.PrefetchWrite(n.soon)
	}
	item, n.soon = n.item.take(), nil
	spares.links.put(n)

	pushedMeanwhile := spares.lastStack == s && depth >= spares.lastDepth
	spares.lastStack, spares.lastDepth = s, depth
	if pushedMeanwhile && depth < shortList {
		spares.fallBack(s)
	}
	return item, true
}
