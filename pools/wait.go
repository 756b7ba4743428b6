package pools

import (
	"context"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// A waitList is the goroutines that wait for an item, or for room. It belongs to the pool's lock.
//
// A waiter joins the list, which raises the alarm, and then takes a last look. A call that provides an item or room
// does so, and then loads the alarm. So the last look finds it, or the call wakes a waiter.
//
// Waking everyone for a stream of items would cost more than the items. So only one woken waiter, the scout, is on
// its way at a time. Calls meanwhile note once that there is more, and the scout then wakes the next when it has
// what it came for. The chain ends at the first scout that finds nothing.
type waitList[T any] struct {
	pool   *Pool[T]
	alarm  *atomics.Word
	giveUp error // ErrEmpty or ErrFull
	queue  list[waiter[T]]
	scout  *waiter[T]
	more   bool
	sleeps uint64
}

// A waiter is one waiting call. Its fields belong to the pool's lock.
type waiter[T any] struct {
	link   link[waiter[T]]
	parker sched.Parker
	asleep bool
	item   T // what a sleeper of a handoff wants to put, or is handed
	// settled is set under the lock by a waker that leaves the waiter nothing to do there. The waiter loads it without.
	settled atomics.Word
}

func (p *Pool[T]) newWaiter() *waiter[T] {
	w, _ := p.waiters.Get().(*waiter[T])
	return w
}

// await sleeps until try does something other than give up, or ctx ends.
func (l *waitList[T]) await(ctx context.Context, try func(effort) (int, error)) (n int, err error) {
	w := l.pool.newWaiter()
	// A waiter that leaves without using the wake-up it was given must pass it on. That includes success at the last
	// look, since joining forgets whether there was more.
	used := false
	defer func() { l.leave(w, used) }()
	for {
		l.join(w)
		if n, err = try(verify); err != l.giveUp {
			return n, err
		}
		l.pool.mu.Lock()
		if w.link.listed() {
			l.sleep(ctx, w)
		} else {
			l.pool.mu.Unlock()
		}
		if err = ctx.Err(); err != nil {
			return 0, err
		}
		if n, err = try(glance); err != l.giveUp {
			used = true
			return n, err
		}
	}
}

func (l *waitList[T]) join(w *waiter[T]) {
	l.pool.mu.Lock()
	if l.scout == w {
		l.scout, l.more = nil, false
	}
	w.settled.StoreRelaxed(0)
	l.queue.push(&w.link, w)
	l.updateAlarm()
	l.pool.mu.Unlock()
}

// sleep releases the lock, and reports whether w was woken before ctx ended.
func (l *waitList[T]) sleep(ctx context.Context, w *waiter[T]) bool {
	l.sleeps++
	w.asleep = true
	return w.parker.Park(&l.pool.mu, ctx.Done())
}

func (l *waitList[T]) leave(w *waiter[T], used bool) {
	if w.settled.Load() == 0 {
		l.report(w, used).Wake()
	}
	l.pool.waiters.Put(w)
}

func (l *waitList[T]) report(w *waiter[T], used bool) (next sched.Waker) {
	l.pool.mu.Lock()
	if w.link.listed() {
		l.dequeue(w)
	}
	more := !used
	if l.scout == w {
		more = more || l.more
		l.scout, l.more = nil, false
	}
	if more {
		next = l.provide(true)
	} else {
		l.updateAlarm()
	}
	l.pool.mu.Unlock()
	return next
}

// provide notes that there is something for one waiter, or for several. Call Wake on the result after unlocking.
func (l *waitList[T]) provide(several bool) (waker sched.Waker) {
	switch {
	case l.queue.first == nil: // whoever joins later finds it at the last look
	case l.scout != nil:
		l.more = true
	case l.queue.len == 1: // and so needs no scout
		waker = l.settle(l.queue.first.member)
	default:
		l.scout, l.more = l.queue.first.member, several
		waker = l.dequeue(l.scout)
	}
	l.updateAlarm()
	return waker
}

func (l *waitList[T]) dequeue(w *waiter[T]) (waker sched.Waker) {
	l.queue.remove(&w.link)
	if w.asleep {
		w.asleep = false
		waker = w.parker.Waker()
	}
	return waker
}

// settle is dequeue for a waiter that need not come back to the lock.
func (l *waitList[T]) settle(w *waiter[T]) sched.Waker {
	waker := l.dequeue(w)
	w.settled.StoreRelease(1)
	return waker
}

func (l *waitList[T]) wakeAll() {
	for w := range l.queue.all {
		l.dequeue(w).Wake()
	}
	l.updateAlarm()
}

func (l *waitList[T]) updateAlarm() {
	switch raise := l.queue.first != nil && !l.more || l.pool.alarms.phase.Load() == closing; {
	case raise == (l.alarm.Load() != 0):
	case raise:
		l.alarm.Store(1) // must precede the loads of the last look
	default:
		l.alarm.StoreRelease(0)
	}
}
