package pools

import (
	"context"
	"math"

	"github.com/shoal/shoal/pools/internal/waiting"
)

// A line is the gets that wait. Only the bag can give out an item, and its code may not run under the lock. So a put
// that reports an item nudges the oldest sleeper to come and look. Whoever takes an item in the meantime hands it to
// the waiters ahead, so being slow to wake loses nobody a turn. A waiter that leaves with a nudge passes that on.
type line[T any] struct {
	asleep  waiting.List[place[T]] // in the order of their tickets
	nudged  waiting.List[place[T]] // woken, and not yet back at the lock
	tickets uint64
}

// A place is what the line knows of a waiter.
type place[T any] struct {
	item   T // what it is handed
	ticket uint64
	nudged bool // which list it is in
	// looking is set during its last look into the bag, when it can be nudged but must not be handed anything.
	looking bool
}

type waiter[T any] = waiting.Waiter[place[T]]

// noTicket is the ticket of a get that has not waited, which comes after all others.
const noTicket = math.MaxUint64

func (l *line[T]) lastTicket() uint64 {
	if l.asleep.First == nil && l.nudged.First == nil {
		return 0
	}
	return l.tickets
}

func (l *line[T]) listOf(w *waiter[T]) *waiting.List[place[T]] {
	if w.Value.nudged {
		return &l.nudged
	}
	return &l.asleep
}

// join gives w a place at the end, or back the one that it had.
func (l *line[T]) join(w *waiter[T]) {
	var behind *waiter[T]
	if w.Value.ticket == noTicket {
		l.tickets++
		w.Value.ticket = l.tickets
	} else {
		for behind = l.asleep.First; behind != nil && behind.Value.ticket < w.Value.ticket; {
			behind = behind.Next()
		}
	}
	w.Value.nudged, w.Value.looking = false, true
	l.asleep.Insert(w, behind)
}

// get fills the start of buf with at least one item, through own or else a borrowed getter.
func (b *bagged[T]) get(ctx context.Context, own *getter[T], buf []T, wait bool) (n int, err error) {
	n, err = b.usingGetter(own, func(s *getter[T]) (int, error) { return s.get(buf, wait) })
	if err == ErrEmpty && wait {
		return b.getInTurn(ctx, own, buf)
	}
	return n, err
}

// getInTurn is get for a call that has found no item. It never sleeps with a borrowed getter.
func (b *bagged[T]) getInTurn(ctx context.Context, own *getter[T], buf []T) (n int, err error) {
	w, _ := b.waiters.Get().(*waiter[T])
	w.Value.ticket = noTicket
	look := func(strict bool) (over bool) {
		n, err = b.usingGetter(own, func(s *getter[T]) (int, error) { return s.try(buf, strict, w.Value.ticket) })
		return err != ErrEmpty
	}
	// A nudge is owed to the others until a look has taken an item for it, or shown that there is none.
	listed, owed := false, false
	defer func() { // also if the bag panics
		if listed || owed {
			b.leave(w, listed, owed)
		}
		clear(one(&w.Value))
		b.waiters.Put(w)
	}()
	for {
		b.Lock()
		b.line.join(w)
		b.ledger.endLeases(producers)
		b.Unlock()
		listed = true
		over := look(true)
		if owed = false; over {
			return n, err
		}
		served, nudged := b.sleep(ctx, w)
		if listed, owed = false, nudged; served {
			buf[0] = w.Value.item
			n, _ = b.getMore(own, buf[1:], false)
			return 1 + n, nil
		}
		if err = ctx.Err(); err != nil {
			return 0, err
		}
		if look(false) { // which, unlike joining again, disturbs no producer
			owed = false
			return n, err
		}
	}
}

// sleep follows a last look that found nothing. It returns with w out of the line.
func (b *bagged[T]) sleep(ctx context.Context, w *waiter[T]) (served, nudged bool) {
	b.Lock()
	if w.Value.looking = false; !w.Value.nudged {
		b.sleeps++
		if w.Parker.Park(b, ctx.Done()); w.Outcome.Load() == waiting.Served {
			return true, false
		}
		b.Lock()
	}
	defer b.Unlock()
	if w.Outcome.Load() == waiting.Served {
		return true, false
	}
	b.line.listOf(w).Remove(w)
	return false, w.Value.nudged
}

func (b *bagged[T]) leave(w *waiter[T], listed, owed bool) {
	b.Lock()
	defer b.Unlock()
	if listed {
		if b.line.listOf(w).Remove(w); w.Value.nudged {
			b.nudge(1)
		}
	}
	if owed {
		b.nudge(1)
	}
}

// nudge has the n oldest sleepers look into the bag. One that is looking already does not count, since it may be stuck
// there. It needs the lock.
func (b *bagged[T]) nudge(n int) {
	l := &b.line
	for w := l.asleep.First; w != nil && n > 0; w = l.asleep.First {
		l.asleep.Remove(w)
		l.nudged.Push(w)
		if w.Value.nudged = true; !w.Value.looking {
			n--
			b.wake(w.Parker.Waker())
		}
	}
}

// hand gives *item to a waiter whose ticket is at most last, and reports whether there is one. It needs the lock.
func (b *bagged[T]) hand(item *T, last uint64) bool {
	for _, list := range [...]*waiting.List[place[T]]{&b.line.nudged, &b.line.asleep} {
		for w := list.First; w != nil; w = w.Next() {
			if w.Value.looking || w.Value.ticket > last {
				continue
			}
			nudged := w.Value.nudged
			w.Value.item = *item
			if waker := list.Settle(w, waiting.Served); nudged {
				b.nudge(1)
			} else {
				b.wake(waker)
			}
			return true
		}
	}
	return false
}
