package dtree

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/lists"
)

// A Producer puts items into a bag. One goroutine uses it at a time. Make one with [Bag.NewProducer].
type Producer[T any] struct {
	handle guard.Handle
	walker walker
	local  lists.Local[T]
	_      atomics.Pad
}

// NewProducer returns a producer.
func (b *Bag[T]) NewProducer() *Producer[T] {
	b.mustBeMade()
	p := &Producer[T]{handle: guard.Open(), walker: walker{tree: b.producers}, local: b.depot.NewLocal(b.leaves)}
	p.local.Again = 1<<b.producers.depth <= lists.ClaimedLists // or it would withdraw each claim unused
	return p
}

// Put adds an item. Any consumer can get it at once.
func (p *Producer[T]) Put(item T) {
	p.handle.Use("dtree.Producer")
	p.local.Push(p.walker.next(), item)
}

// Release ends the use of the producer. Its items stay in the bag. A second Release does nothing.
func (p *Producer[T]) Release() {
	if p.handle.Close() {
		p.walker.release()
		p.local.Release()
		*p = Producer[T]{}
	}
}
