package pools

import (
	"cmp"
	"context"
	"reflect"

	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
)

// maxHandoff is the greatest capacity at which goroutines sleep so often that leases and chunks would not pay.
const maxHandoff = 128

// A handoff runs a pool from New whose capacity is small, as a channel is run. Every call takes the pool's lock, and
// a call that finds a sleeper does the sleeper's work too, so that one wake-up moves several items. Getters sleep
// only while it is empty, and putters only while it is full.
//
// A bag given to Over never runs this way, because its calls may block or panic, and must not do so under the lock.
type handoff[T any] struct {
	pool     *Pool[T]
	capacity int
	// ring has held items from index first on. Its length is 0 or a power of two, and grows with the items.
	ring        []T
	first, held int
}

// put adds an item, or if wait is false fails with ErrFull.
func (h *handoff[T]) put(ctx context.Context, item T, wait bool) error {
	p := h.pool
	p.mu.Lock()
	switch {
	case p.alarms.phase.Load() != accepting:
		p.mu.Unlock()
		return ErrClosed
	case h.held < h.capacity:
		waker := h.add(item)
		p.mu.Unlock()
		waker.Wake()
		return nil
	case !wait:
		p.mu.Unlock()
		return ErrFull
	}
	_, err := p.putters.exchange(ctx, item)
	return err
}

// get removes an item, or if wait is false fails with ErrEmpty.
func (h *handoff[T]) get(ctx context.Context, wait bool) (item T, err error) {
	p := h.pool
	p.mu.Lock()
	switch {
	case h.held > 0:
		item, waker := h.remove()
		p.mu.Unlock()
		waker.Wake()
		return item, nil
	case p.alarms.phase.Load() != accepting:
		p.mu.Unlock()
		return item, ErrClosed
	case !wait:
		p.mu.Unlock()
		return item, ErrEmpty
	}
	return p.getters.exchange(ctx, item)
}

// putSome waits to add one of items, and adds as many more as fit.
func (h *handoff[T]) putSome(ctx context.Context, items []T) (n int, err error) {
	if err = h.put(ctx, items[0], true); err != nil {
		return 0, err
	}
	h.pool.mu.Lock()
	defer h.pool.mu.Unlock()
	for n = 1; n < len(items) && h.held < h.capacity && h.pool.alarms.phase.Load() == accepting; n++ {
		h.add(items[n]).Wake()
	}
	return n, nil
}

// getSome waits for one item, and takes as many more as there are.
func (h *handoff[T]) getSome(ctx context.Context, buf []T) (n int, err error) {
	first, err := h.get(ctx, true)
	if err != nil {
		return 0, err
	}
	buf[0] = first
	h.pool.mu.Lock()
	defer h.pool.mu.Unlock()
	for n = 1; n < len(buf) && h.held > 0; n++ {
		var waker sched.Waker
		buf[n], waker = h.remove()
		waker.Wake()
	}
	return n, nil
}

// add gives item to the oldest getter, or to the ring.
func (h *handoff[T]) add(item T) (waker sched.Waker) {
	if getters := &h.pool.getters; getters.queue.first != nil {
		return getters.hand(item)
	}
	if h.held == len(h.ring) {
		h.grow()
	}
	h.ring[(h.first+h.held)&(len(h.ring)-1)] = item
	h.held++
	return waker
}

func (h *handoff[T]) grow() {
	ring := make([]T, max(2*h.held, 1))
	n := copy(ring, h.ring[h.first:])
	copy(ring[n:], h.ring[:h.first])
	h.ring, h.first = ring, 0
}

// remove takes the oldest item, and gives its room to the oldest putter.
func (h *handoff[T]) remove() (item T, waker sched.Waker) {
	item, h.ring[h.first] = h.ring[h.first], item
	h.first = (h.first + 1) & (len(h.ring) - 1)
	h.held--
	putters := &h.pool.putters
	if oldest := putters.queue.first; oldest != nil {
		h.add(oldest.member.item)
		waker = putters.settle(oldest.member, served)
	}
	return item, waker
}

func (h *handoff[T]) bytes() uint64 { return uint64(len(h.ring)) * uint64(reflect.TypeFor[T]().Size()) }

// exchange releases the lock, and sleeps until another call has taken the item or handed one over. It is inlined for
// the same reason as sleep.
func (l *waitList[T]) exchange(ctx context.Context, item T) (T, error) {
	return inline.Result(func() (T, error) {
		w := l.newWaiter()
		w.item = item
		w.outcome.StoreRelaxed(unsettled)
		l.queue.push(&w.link, w)
		l.sleep(ctx, w)
		var err error
		if w.outcome.Load() != served {
			err = l.withdraw(ctx, w)
		}
		got := w.item
		l.freeWaiter(w)
		return got, err
	})
}

// withdraw ends the exchange of a waiter that woke unserved, and returns why, unless it has been served since.
func (l *waitList[T]) withdraw(ctx context.Context, w *waiter[T]) error {
	l.pool.mu.Lock()
	if w.link.listed() {
		l.dequeue(w)
	}
	l.pool.mu.Unlock()
	if w.outcome.Load() == served {
		return nil
	}
	return cmp.Or(ctx.Err(), ErrClosed)
}
