package pools

import (
	"context"
	"math"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
)

// A waitList is the goroutines that wait for an item, or for room. It belongs to the pool's lock.
//
// A waiter joins the list, which raises the alarm, and then takes a last look. A call that provides an item or room
// does so, and then loads the alarm. So the last look finds it, or the call wakes a waiter. A put within its window
// loads its lane's gear instead, which a last look that finds nothing has shifted down.
//
// Waking everyone for a stream of items would cost more than the items. So only one woken waiter, the scout, is on
// its way at a time. Calls meanwhile note once that there is more, and the scout then wakes the next when it has
// what it came for. The chain ends at the first scout that finds nothing. A scout must not get stuck, so where a
// user's code can run in the bag the list is eager, and wakes one waiter for each item or unit of room.
//
// Where items come one by one, the getters' list saves most of this. After a last look it is dry, and keeps the alarm
// raised until the next put into the bag. Meanwhile getters sleep without a look, and a put may hand its item
// straight to one of them.
type waitList[T any] struct {
	pool      *Pool[T]
	alarm     *atomics.Word
	giveUp    error // ErrEmpty or ErrFull
	queue     list[waiter[T]]
	scout     *waiter[T]
	more, dry bool
	eager     bool
	// spare saves a lone waiter the way to Pool.waiters. It is taken under the lock, and given back without; of two
	// that are given back at once, one is left to the collector.
	spare atomics.Pointer[waiter[T]]
	// provided and sleeps count the calls of provide and sleep.
	provided, sleeps uint64
}

// A waiter is one waiting call. Its fields belong to the pool's lock.
type waiter[T any] struct {
	link   link[waiter[T]]
	parker sched.Parker
	asleep bool
	item   T // what a sleeper is handed, or in a handoff wants to put
	// outcome is set under the lock by a waker that leaves the waiter nothing to do there. The waiter loads it without.
	outcome atomics.Word
}

// The outcomes of a wait.
const (
	unsettled = iota
	alone     // woken as the only waiter, with no wake-up to pass on
	served    // the item has been moved
)

// newWaiter is called under the lock.
func (l *waitList[T]) newWaiter() *waiter[T] {
	w := l.spare.Load()
	if w != nil {
		l.spare.StoreRelease(nil)
	} else {
		w, _ = l.pool.waiters.Get().(*waiter[T])
	}
	return w
}

func (l *waitList[T]) freeWaiter(w *waiter[T]) {
	var zero T
	if w.item = zero; l.spare.Load() == nil {
		l.spare.StoreRelease(w)
	} else {
		l.pool.waiters.Put(w)
	}
}

// await sleeps until try does something other than give up, or ctx ends. A getter passes where to store an item
// that it is handed, and a putter nil.
func (l *waitList[T]) await(ctx context.Context, handed *T, try func(effort) (int, error)) (n int, err error) {
	mu := &l.pool.mu
	mu.Lock()
	w := l.newWaiter()
	// A waiter that leaves without using the wake-up it was given must pass it on. That includes success at the last
	// look, since joining forgets whether there was more.
	used := false
	defer func() {
		if w.outcome.Load() == unsettled {
			l.leave(w, used).Wake()
		}
		if w.outcome.Load() == served {
			*handed, n, err = w.item, 1, nil
		}
		l.freeWaiter(w)
	}()
	for ; ; mu.Lock() {
		if l.join(w); !l.dry {
			provided, reporting := l.provided, !l.more
			mu.Unlock()
			if n, err = try(verify); err != l.giveUp {
				return n, err
			}
			mu.Lock()
			if handed != nil && reporting && l.provided == provided && l.pool.alarms.phase.Load() == accepting {
				l.dry = true
				l.updateAlarm()
			}
		}
		if w.link.listed() {
			l.sleep(ctx, w)
		} else {
			mu.Unlock()
		}
		if w.outcome.Load() == served {
			return 0, nil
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
	if l.scout == w {
		l.scout, l.more = nil, false
	}
	w.outcome.StoreRelaxed(unsettled)
	l.queue.push(&w.link, w)
	l.updateAlarm()
}

// sleep releases the lock, and returns when w is woken or ctx ends. Like Park it is inlined, because each return
// after a sleep is a mispredicted branch.
func (l *waitList[T]) sleep(ctx context.Context, w *waiter[T]) {
	inline.Call(func() {
		l.sleeps++
		w.asleep = true
		var done <-chan struct{}
		if sched.CanEnd(ctx) {
			done = ctx.Done()
		}
		w.parker.Park(&l.pool.mu, done)
	})
}

// leave takes w out of the list's care. Call Wake on the result.
func (l *waitList[T]) leave(w *waiter[T], used bool) (next sched.Waker) {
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
		next = l.provide(1)
		l.more = l.scout != nil // nobody knows how much
	}
	l.updateAlarm()
	l.pool.mu.Unlock()
	return next
}

// provide notes that there is something for n waiters. Call Wake on the result after unlocking.
func (l *waitList[T]) provide(n int) (waker sched.Waker) {
	l.provided++
	l.dry = false
	switch {
	case l.queue.first == nil: // whoever joins later finds it at the last look
	case l.eager:
		for ; n > 0 && l.queue.first != nil; n-- {
			waker.Wake()
			waker = l.dequeue(l.queue.first.member)
		}
	case l.scout != nil:
		l.more = true
	case l.queue.len == 1: // and so needs no scout
		waker = l.settle(l.queue.first.member, alone)
	default:
		l.scout, l.more = l.queue.first.member, n > 1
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

// hand gives item to the oldest waiter, which must be a getter that is asleep.
func (l *waitList[T]) hand(item T) sched.Waker {
	w := l.queue.first.member
	w.item = item
	return l.settle(w, served)
}

// settle is dequeue for a waiter that need not come back to the lock.
func (l *waitList[T]) settle(w *waiter[T], outcome uint64) sched.Waker {
	waker := l.dequeue(w)
	w.outcome.StoreRelease(outcome)
	return waker
}

func (l *waitList[T]) wakeAll() {
	for w := range l.queue.all {
		l.dequeue(w).Wake()
	}
	l.updateAlarm()
}

// turnEager has everyone look again, since the wake-ups that a scout would have passed on were never counted.
func (l *waitList[T]) turnEager() {
	if !l.eager {
		l.eager, l.scout, l.more = true, nil, false
		l.provide(math.MaxInt).Wake()
	}
}

// The values of an alarm.
const (
	quiet = iota
	raised
	raisedDry
)

func (l *waitList[T]) updateAlarm() {
	var alarm uint64
	if l.dry {
		alarm = raisedDry
	} else if l.queue.first != nil && !l.more || l.pool.alarms.phase.Load() == closing {
		alarm = raised
	}
	if old := l.alarm.Load(); old == quiet && alarm != quiet {
		l.alarm.Store(alarm) // must precede the loads of the last look
	} else if old != alarm {
		l.alarm.StoreRelease(alarm)
	}
}
