package pools

import (
	"context"
	"reflect"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/internal/sched"
)

// maxHandoff is the greatest capacity at which goroutines sleep so often that leases would not pay.
const maxHandoff = 128

func (s settings) handsOff() bool { return s.capacity != 0 && s.capacity <= sched.Scale(maxHandoff, 1) }

// handoffChunkSize keeps a small pool's chunks small, or returns 0 if the default does.
func handoffChunkSize[T any]() int {
	if size := 2 * maxHandoff; reflect.TypeFor[T]().Size() <= 32 {
		return sched.Scale(size, 2)
	}
	return 0
}

// A handoff runs a pool of a small capacity as a channel is run. Every call takes the pool's lock, and a call that
// finds a sleeper does the sleeper's work too, so that one wake-up moves several items. Getters sleep only while the
// bag is empty, and putters only while it is full.
type handoff[T any] struct {
	pool           *Pool[T]
	capacity, held int
	// producer and consumer serve every call that brings no handle of the bag.
	producer BagProducer[T]
	consumer BagConsumer[T]
}

// A parcel is the item that a sleeper wants to put, or is handed.
type parcel[T any] struct {
	item    T
	through BagProducer[T] // a putter's handle of the bag
	// delivered is set by whoever moves the item, under the lock. The sleeper loads it without.
	delivered atomics.Word
}

func newHandoff[T any](p *Pool[T]) *handoff[T] {
	h := &handoff[T]{pool: p, capacity: int(p.ledger.capacity)}
	if p.salsa == nil {
		h.producer, h.consumer = p.newProducer(), p.newConsumer()
		return h
	}
	consumer := new(salsacore.Consumer[T])
	p.salsa.InitConsumer(consumer)
	h.producer, h.consumer = new(p.salsa.NewProducer()), consumer
	return h
}

// A visit is one stay under the pool's lock. It ends properly also if the bag panics.
type visit struct {
	mu    *sched.Mutex // nil once released
	waker sched.Waker
}

// wake defers the waking of one sleeper, the common case, until the lock is free.
func (v *visit) wake(waker sched.Waker) {
	v.waker.Wake()
	v.waker = waker
}

func (v *visit) end() {
	if v.mu != nil {
		v.mu.Unlock()
	}
	v.waker.Wake()
}

// put is putter.put.
func (h *handoff[T]) put(ctx context.Context, bag BagProducer[T], items []T, wait bool) (n int, err error) {
	p := h.pool
	if bag == nil {
		bag = h.producer
	}
	v := visit{mu: &p.mu}
	p.mu.Lock()
	defer v.end()
	for p.alarms.phase.Load() == accepting {
		for ; n < len(items) && h.held < h.capacity; n++ {
			if first := p.getters.queue.first; first != nil {
				first.member.item = items[n]
				v.wake(p.getters.deliver(first.member))
			} else {
				bag.Put(items[n])
				h.held++
			}
		}
		if n > 0 {
			return n, nil
		}
		if !wait {
			return 0, ErrFull
		}
		w := p.newWaiter()
		w.item, w.through = items[0], bag
		if _, delivered := p.putters.sleepWithParcel(ctx, w, &v); delivered {
			return 1, nil
		}
		if err = ctx.Err(); err != nil {
			return 0, err
		}
	}
	return 0, ErrClosed
}

// get is getter.get.
func (h *handoff[T]) get(ctx context.Context, bag BagConsumer[T], buf []T, wait bool) (n int, err error) {
	p := h.pool
	if bag == nil {
		bag = h.consumer
	}
	v := visit{mu: &p.mu}
	p.mu.Lock()
	defer v.end()
	for {
		for ; n < len(buf) && h.held > 0; n++ {
			item, ok := bag.Get()
			if !ok {
				panic("pools: the bag reported empty while it held an item; is it used outside the pool?")
			}
			buf[n] = item
			h.held--
			if p.putters.queue.first != nil {
				h.refill(&v)
			}
		}
		switch {
		case n > 0:
			return n, nil
		case p.alarms.phase.Load() != accepting:
			return 0, ErrClosed
		case !wait:
			return 0, ErrEmpty
		}
		if item, delivered := p.getters.sleepWithParcel(ctx, p.newWaiter(), &v); delivered {
			if buf[0], n = item, 1; len(buf) == 1 {
				return 1, nil
			}
			v.mu = &p.mu
			p.mu.Lock()
		} else if err = ctx.Err(); err != nil {
			return 0, err
		}
	}
}

// refill gives the room that a get has made to the oldest putter.
func (h *handoff[T]) refill(v *visit) {
	putters := &h.pool.putters
	for putters.queue.first != nil {
		w := putters.queue.first.member
		if w.putForSleeper() {
			h.held++
			v.wake(putters.deliver(w))
			return
		}
		v.wake(putters.dequeue(w))
	}
}

// putForSleeper reports false if the bag panics. The sleeper then tries for itself, so that the panic reaches the
// call that caused it, and the getter keeps its item.
func (c *parcel[T]) putForSleeper() (ok bool) {
	defer func() {
		if !ok {
			_ = recover()
		}
	}()
	c.through.Put(c.item)
	return true
}

// deliver wakes a sleeper whose item has been moved.
func (l *waitList[T]) deliver(w *waiter[T]) sched.Waker {
	waker := l.dequeue(w)
	w.delivered.StoreRelease(1)
	return waker
}

// sleepWithParcel sleeps, and gives w back. If the item was not delivered, the lock is held again.
func (l *waitList[T]) sleepWithParcel(ctx context.Context, w *waiter[T], v *visit) (item T, delivered bool) {
	l.queue.push(&w.link, w)
	v.mu = nil
	l.sleep(ctx, w)
	if w.delivered.Load() == 0 {
		l.pool.mu.Lock()
		if w.link.listed() {
			l.dequeue(w)
		}
		if w.delivered.Load() == 0 {
			v.mu = &l.pool.mu
		} else {
			l.pool.mu.Unlock()
		}
	}
	item, w.item, w.through = w.item, item, nil
	w.delivered.StoreRelaxed(0)
	l.pool.waiters.Put(w)
	return item, v.mu == nil
}
