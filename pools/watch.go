package pools

import (
	"context"
	"time"

	"github.com/shoal/shoal/pools/internal/waiting"
)

// NotEmpty is for select. The channel is closed as soon as there is an item or the pool is closed, which may be at
// once. It reserves nothing: follow it with TryGet, which may find that another was faster. Call it anew for each
// select. Callers may share the channel, and then all wake. One that nobody receives from holds nobody up. A pool on
// which this was called inside a synctest bubble belongs to that bubble, as a channel made there does.
//
// It costs about as much as Len, so take many items for each select.
func (p *Pool[T]) NotEmpty() <-chan struct{} {
	if p.check(); p.bagged.Load() == nil {
		if signal := p.ring.NotEmpty(); p.bagged.Load() == nil {
			return signal
		}
	}
	b := p.bagged.Load()
	b.Lock()
	defer b.Unlock()
	if b.phase.Load() != accepting || b.ledger.hasItems(1) {
		return b.ready.Channel()
	}
	return b.itemWatchers.Signal()
}

// NotFull is NotEmpty for room, and TryPut.
func (p *Pool[T]) NotFull() <-chan struct{} {
	if p.check(); p.bagged.Load() == nil {
		if signal := p.ring.NotFull(); p.bagged.Load() == nil {
			return signal
		}
	}
	b := p.bagged.Load()
	b.Lock()
	defer b.Unlock()
	if b.phase.Load() != accepting || b.ledger.findRoom(1, true) != 0 {
		return b.ready.Channel()
	}
	return b.roomWatchers.Signal()
}

// FillBatch waits for one item, as GetBatch does. It then goes on taking items until buf is full, linger has passed
// since the first, the pool is closed and drained, or ctx ends, and returns n > 0 and no error. Before it returns it
// takes what has arrived meanwhile, so cancelling ctx flushes. With an empty buf, or linger <= 0, it is GetBatch.
//
// While it lingers it is not woken for each item, and never leaves the pool full.
func (p *Pool[T]) FillBatch(ctx context.Context, buf []T, linger time.Duration) (n int, err error) {
	p.check()
	return waiting.Fill(ctx, &filler[T]{pool: p}, buf, linger)
}

// A filler is the waiting.Source of one call of FillBatch.
type filler[T any] struct {
	pool     *Pool[T]
	consumer *Consumer[T] // nil for a call on the pool
	failed   bool         // whether the bag has panicked
}

func (f *filler[T]) Cap() int { return f.pool.growth.capacity }

func (f *filler[T]) GetBatch(ctx context.Context, buf []T) (int, error) {
	return f.pool.getBatch(ctx, f.consumer, buf)
}

func (f *filler[T]) Drain(buf []T) (n int) {
	if f.pool.bagged.Load() == nil {
		n = f.pool.ring.Drain(buf)
	}
	b := f.pool.bagged.Load()
	for more := 1; b != nil && more > 0 && n < len(buf) && !f.failed; n += more {
		more, f.failed = b.getMore(f.consumer.getterFor(b), buf[n:], true)
	}
	return n
}

func (f *filler[T]) Await(ctx context.Context, want uint64) (open bool) {
	b := f.pool.bagged.Load()
	if b == nil {
		return f.pool.ring.Await(ctx, want) || f.pool.bagged.Load() != nil
	}
	if f.failed {
		return false
	}
	if b.Lock(); b.phase.Load() == sealed || b.ledger.hasItems(want) {
		b.Unlock()
	} else {
		b.itemWatchers.Sleep(ctx, b.itemWatchers.Join(want), b)
	}
	return b.phase.Load() != sealed
}

// unwatched returns how many more items may be leased before a waiter must hear of one. If that is less than want, it
// ends all leases, since they could take the pool past a watcher's mark unnoticed. It needs the lock.
func (b *bagged[T]) unwatched(want uint64) uint64 {
	quiet := uint64(waiting.Nobody)
	if b.line.asleep.First != nil {
		return 0
	}
	if b.itemWatchers.Any() {
		leased := b.ledger.unfinished() // first, so that a put in between counts twice and not never
		if quiet = b.itemWatchers.Tell(b.ledger.mostItems()); quiet < leased+want {
			b.ledger.endLeases(producers)
			return 0
		}
		quiet -= leased
	}
	return quiet
}
