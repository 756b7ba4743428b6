package scal

import "github.com/shoal/shoal/internal/lists"

// A Consumer takes items from a bag. One goroutine uses it at a time.
type Consumer[T any] struct {
	// skew shifts the tickets of Perfect while Poll finds nothing although an item is due. Overlapping calls can
	// leave that item in another partial, and the same ticket would miss it for ever.
	skew uint64
	h    handle[T]
}

// NewConsumer returns a new consumer.
func (b *Bag[T]) NewConsumer() *Consumer[T] {
	b.mustBeMade()
	c := new(Consumer[T])
	c.h.open(b, getting, &b.consumers)
	return c
}

// Get removes an item and returns it. It does not wait for one, and reports false only if the bag was empty at some
// moment during the call. That takes two looks at each of the K partials.
func (c *Consumer[T]) Get() (item T, ok bool) {
	h := &c.h
	h.guard.Use("scal.Consumer")
	if h.bag.span != nil {
		h.adapt()
	}
	switch heaps := h.bag.heaps; {
	case !h.staying():
	case heaps == nil:
		item, ok = h.local.Pop(h.run.at)
	default:
		item, ok = heaps[h.run.at].tryPop(&h.local)
	}
	if ok {
		return item, true
	}
	return c.search()
}

// search is the precise backoff: the selected partial, then any that has an item.
func (c *Consumer[T]) search() (T, bool) {
	h := &c.h
	c.skew = 0
	h.leave()
	left := h.nextRun()
	item, at, ok := c.popSelected(left > 0)
	for !ok {
		var found bool
		if at, found = lists.Find(h.bag.partials, lists.InTurn(), at); !found {
			c.unselect()
			return item, false
		}
		item, ok = h.local.Pop(at)
	}
	h.stayAt(at, left)
	return item, true
}

// Poll is like Get, but looks at no more than tries partials, and at least one: the selected one, then those that
// follow it. So its cost does not depend on K, and it may report false although Get would find an item.
// With Static and PerCPU, repeating the call looks at the same partials again.
func (c *Consumer[T]) Poll(tries int) (T, bool) {
	h := &c.h
	h.guard.Use("scal.Consumer")
	if h.bag.span != nil {
		h.adapt()
	}
	partials := h.bag.partials
	tries = min(max(tries, 1), len(partials))
	item, at, ok := c.popSelected(false)
	for try := 1; try < tries && !ok; try++ {
		item, ok = h.local.Pop((at + try) % len(partials))
	}
	skew := c.skew
	if c.skew = 0; !ok && h.bag.selection == Perfect {
		if c.unselect(); h.bag.tickets.outstanding() {
			c.skew = skew + uint64(tries)
		}
	}
	return item, ok
}

// popSelected tries the partial that the select function names, and says which that was.
func (c *Consumer[T]) popSelected(staying bool) (item T, at int, ok bool) {
	h, b := &c.h, c.h.bag
	width, reach := len(b.partials), len(b.partials)
	if b.span != nil {
		width, reach = b.extent()
	}
	switch {
	case b.selection == Perfect:
		at = b.tickets.forGet(c.skew)
	case b.selection == DRandom && b.order == leastFirst:
		return h.popLeast(reach)
	case b.selection == DRandom && b.span != nil:
		at = h.mostDue(width, reach)
	case b.selection == DRandom:
		at = h.lightest(width, staying)
	case reach > width && h.below(reach) >= width:
		at = reach - 1 // the partials that puts have left keep their share of the gets, and drain from the last
	default:
		at = h.blind(width)
	}
	item, ok = b.partials[at].Pop(&h.local) // without the shortcut, since the last visit there is long past
	return item, at, ok
}

// unselect undoes the selection of a call that has found nothing, so that gets stay in step with puts.
func (c *Consumer[T]) unselect() {
	switch c.h.bag.selection {
	case Perfect:
		c.h.bag.tickets.giveBack()
	case RoundRobin:
		c.h.turn--
	}
}

// Release ends the use of c. A second Release does nothing.
func (c *Consumer[T]) Release() { c.h.release() }
