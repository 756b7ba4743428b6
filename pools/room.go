package pools

import (
	"cmp"
	"context"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/waiting"
)

// Room is a number, so a put that waits is granted its share under the lock, and nobody can take that from it. While
// puts sleep or a select waits for room, the ledger is therefore exact and has none.

var roomWaiters = sched.Pool{New: func() any { return new(waiting.Waiter[uint64]) }}

// put puts at least one of items, from the start, through own or else a borrowed putter.
func (b *bagged[T]) put(ctx context.Context, own *putter[T], items []T, wait bool) (n int, err error) {
	n, err = b.usingPutter(own, func(s *putter[T]) (int, error) { return s.put(items, wait) })
	if err == ErrFull && wait {
		return b.putInTurn(ctx, own, items)
	}
	return n, err
}

// putInTurn is put for a call that has found no room. It never sleeps with a borrowed putter.
func (b *bagged[T]) putInTurn(ctx context.Context, own *putter[T], items []T) (n int, err error) {
	granted, err := b.awaitRoom(ctx, uint64(len(items)))
	if err != nil {
		return 0, err
	}
	defer func() {
		if granted != 0 { // the bag has panicked instead of making a handle
			b.Lock()
			b.ledger.reserved -= granted
			b.Unlock()
		}
	}()
	return b.usingPutter(own, func(s *putter[T]) (int, error) {
		room := granted
		granted = 0
		return s.try(items, false, room)
	})
}

// awaitRoom reserves room for from one to want items.
func (b *bagged[T]) awaitRoom(ctx context.Context, want uint64) (granted uint64, err error) {
	b.Lock()
	if b.phase.Load() != accepting {
		b.Unlock()
		return 0, ErrClosed
	}
	if b.ledger.findRoom(1, true) != 0 {
		defer b.Unlock()
		return b.ledger.reserve(want), nil
	}
	w, _ := roomWaiters.Get().(*waiting.Waiter[uint64])
	defer roomWaiters.Put(w)
	w.Value = want
	b.forRoom.Push(w)
	if b.sleeps++; !w.Parker.Park(b, ctx.Done()) {
		b.Lock()
		b.forRoom.Withdraw(w)
		b.Unlock()
	}
	if w.Outcome.Load() != waiting.Served {
		return 0, cmp.Or(ctx.Err(), ErrClosed)
	}
	return w.Value, nil
}

// grantRoom needs the lock.
func (b *bagged[T]) grantRoom() {
	for w := b.forRoom.First; w != nil && b.ledger.room() != 0; w = b.forRoom.First {
		w.Value = b.ledger.reserve(w.Value)
		b.wake(b.forRoom.Settle(w, waiting.Served))
	}
	if b.roomWatchers.Any() {
		b.roomWatchers.Tell(b.ledger.room())
	}
}

// report counts the items of a consumer without a lease, and gives it one unless somebody still waits for room.
func (b *bagged[T]) report(g *gate) {
	b.Lock()
	defer b.Unlock()
	side := &b.ledger.sides[consumers]
	side.count(g, g.Done.Load())
	if b.grantRoom(); b.forRoom.First == nil && !b.roomWatchers.Any() {
		side.lease(g, 1)
	}
}
