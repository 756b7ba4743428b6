package dtree

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/lists"
)

// A Producer puts items into a bag. One goroutine uses it at a time. Make one with [Bag.NewProducer].
type Producer[T any] struct {
	handle guard.Handle
	leaves []lists.List[T]
	walker walker
	spares lists.Spares[T]
	_      atomics.Pad
}

// NewProducer returns a producer.
func (b *Bag[T]) NewProducer() *Producer[T] {
	b.mustBeMade()
	return &Producer[T]{
		handle: guard.Open(), leaves: b.leaves, walker: walker{tree: b.producers}, spares: b.depot.Spares(),
	}
}

// Put adds an item. Any consumer can get it at once.
func (p *Producer[T]) Put(item T) {
	p.handle.Use("dtree.Producer")
	p.leaves[p.walker.next()].Push(item, &p.spares)
}

// Release ends the use of the producer. Its items stay in the bag. A second Release does nothing.
func (p *Producer[T]) Release() {
	if p.handle.Close() {
		p.walker.release()
		p.spares.Release()
		*p = Producer[T]{}
	}
}
