package cafe

import (
	"math/rand/v2"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/sched"
)

// A Producer puts items into a bag. One goroutine uses it at a time.
type Producer[T any] struct {
	guard  guard.Handle
	home   *list[T]
	shape  shape
	random rand.PCG
	_      atomics.Pad
}

// NewProducer returns a new producer.
func (b *Bag[T]) NewProducer() *Producer[T] {
	b.mustBeMade()
	p := &Producer[T]{guard: guard.Open(), home: &b.partitions[homeFrom(b.producers)], shape: b.shape}
	p.random.Seed(sched.Random(), 0)
	return p
}

// Put adds item to the bag. It never waits, and once it returns any consumer can get the item.
func (p *Producer[T]) Put(item T) {
	p.guard.Use("cafe.Producer")
	p.home.put(item, p.shape, &p.random)
}

// Release ends the use of p. Its items stay in the bag, and a second Release does nothing.
func (p *Producer[T]) Release() {
	p.guard.Close()
	p.home = nil
}
