package cdma

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/lists"
)

// A Producer puts items into a bag. One goroutine uses it at a time. Make one with [Bag.NewProducer].
type Producer[T any] struct {
	handle guard.Handle
	bag    *Bag[T]
	cursor cursor
	local  lists.Local[T]
	_      atomics.Pad
}

// NewProducer returns a producer.
func (b *Bag[T]) NewProducer() *Producer[T] {
	b.mustBeMade()
	return &Producer[T]{handle: guard.Open(), bag: b, cursor: b.newCursor(b.producers), local: b.depot.NewLocal(b.slots)}
}

// Put adds an item, marked with the producer's bucket. Any consumer can get it at once.
func (p *Producer[T]) Put(item T) {
	p.handle.Use("cdma.Producer")
	at := &p.cursor
	if at.untilLook > 0 {
		at.follow(p.bag.producers)
	}
	slot := at.current()
	at.time--
	p.local.Mark, p.local.Again = uint64(at.bucket), at.time > 0
	p.local.Push(slot, item)
}

// Tune sets the bucket of the items that are put from now on. It must be from 0 to Buckets-1.
// A Tune that fails changes nothing.
func (p *Producer[T]) Tune(bucket int) error {
	p.handle.Use("cdma.Producer")
	if err := p.cursor.checkBucket("cdma: Producer.Tune: bucket", bucket); err != nil {
		return err
	}
	p.cursor.tune(bucket)
	return nil
}

// Release ends the use of the producer. Its items stay in the bag. A second Release does nothing.
func (p *Producer[T]) Release() {
	if p.handle.Close() {
		p.local.Release()
		*p = Producer[T]{}
	}
}
