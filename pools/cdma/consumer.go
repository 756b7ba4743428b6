package cdma

import (
	"fmt"
	"math"
	"slices"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/lists"
)

// A Consumer gets items from a bag. One goroutine uses it at a time. Make one with [Bag.NewConsumer].
type Consumer[T any] struct {
	handle    guard.Handle
	bag       *Bag[T]
	cursor    cursor
	penalties []float64 // by bucket, from Tune; nil for the default
	local     lists.Local[T]
	_         atomics.Pad
}

// NewConsumer returns a consumer.
func (b *Bag[T]) NewConsumer() *Consumer[T] {
	b.mustBeMade()
	return &Consumer[T]{handle: guard.Open(), bag: b, cursor: b.newCursor(b.consumers), local: b.depot.NewLocal(b.slots)}
}

// Get removes an item, most likely one that the consumer prefers. It reports false only if the bag was empty at some
// moment during the call.
func (c *Consumer[T]) Get() (item T, ok bool) {
	c.handle.Use("cdma.Consumer")
	at := &c.cursor
	if at.untilLook > 0 {
		at.follow(c.bag.consumers)
	}
	for slot := at.current(); ; {
		if item, ok = c.local.Pop(slot); ok {
			if slot != at.slot {
				at.settle(slot)
			}
			at.time -= c.penalty(int(c.local.Mark))
			return item, true
		}
		slots := c.bag.slots
		if slot, ok = lists.Find(slots, at.order, at.order.Next(slot, len(slots))); !ok {
			return item, false
		}
	}
}

func (c *Consumer[T]) penalty(bucket int) float64 {
	switch at := &c.cursor; {
	case c.penalties != nil:
		return c.penalties[bucket]
	case bucket == at.bucket:
		return 1
	case at.untilLook > 0:
		return at.nodes.penalty(at.node, bucket)
	}
	return math.Inf(1)
}

// Tune sets the bucket whose trail the consumer follows, from 0 to Buckets-1, and its penalties. It may be called at
// any time, and a Tune that fails changes nothing.
//
// penalties, which is copied, has one entry for each bucket, from 1 to +Inf: how much of the Dwell in a slot an item of
// that bucket uses up. nil means 1 for the consumer's own bucket, and an immediate jump for every other.
func (c *Consumer[T]) Tune(bucket int, penalties []float64) error {
	c.handle.Use("cdma.Consumer")
	if err := c.cursor.checkBucket("cdma: Consumer.Tune: bucket", bucket); err != nil {
		return err
	}
	if penalties != nil && len(penalties) != c.bag.buckets {
		return fmt.Errorf("cdma: Consumer.Tune: penalties has length %d, "+
			"but must be nil or have one entry for each of the %d buckets", len(penalties), c.bag.buckets)
	}
	for i, penalty := range penalties {
		if penalty < 1 || math.IsNaN(penalty) {
			return fmt.Errorf("cdma: Consumer.Tune: penalties[%d] is %v, but must be from 1 to +Inf", i, penalty)
		}
	}
	c.cursor.tune(bucket)
	c.penalties = slices.Clone(penalties)
	return nil
}

// Release ends the use of the consumer. A second Release does nothing.
func (c *Consumer[T]) Release() {
	if c.handle.Close() {
		c.local.Release()
		*c = Consumer[T]{}
	}
}
