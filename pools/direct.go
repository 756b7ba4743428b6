package pools

import (
	"context"
	"iter"

	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/ring"
	"github.com/shoal/shoal/pools/internal/waiting"
)

// Below the exported methods an item travels by pointer, so that a large one is copied once. Where a function takes a
// handle, nil stands for a call on the pool itself, which borrows the state of the current P for each attempt.

// Put adds an item, and waits while the pool is full. It returns nil, ErrClosed or ctx.Err().
func (p *Pool[T]) Put(ctx context.Context, item T) error { return p.put(ctx, &item, true) }

// TryPut adds an item if there is room. It returns nil, ErrFull or ErrClosed.
func (p *Pool[T]) TryPut(item T) error { return p.put(context.Background(), &item, false) }

// PutBatch adds items from the start, waits while the pool is full, and returns how many it put. If that is not all,
// the error is ErrClosed or ctx.Err(). With no items it returns 0, ctx.Err(). It does not keep the slice.
func (p *Pool[T]) PutBatch(ctx context.Context, items []T) (n int, err error) {
	p.check()
	return p.putBatch(ctx, nil, items)
}

// Get removes and returns an item, and waits while the pool is empty. The error is nil, ErrClosed or ctx.Err().
func (p *Pool[T]) Get(ctx context.Context) (item T, err error) {
	err = p.get(ctx, &item, true)
	return
}

// TryGet removes and returns an item if there is one. The error is nil, ErrEmpty or ErrClosed.
func (p *Pool[T]) TryGet() (item T, err error) {
	err = p.get(context.Background(), &item, false)
	return
}

// GetBatch waits for one item, and then moves up to len(buf) to the start of buf without waiting again. It returns
// either n > 0, or ErrClosed or ctx.Err(). With an empty buf it returns 0, ctx.Err(). It does not keep the slice.
func (p *Pool[T]) GetBatch(ctx context.Context, buf []T) (n int, err error) {
	p.check()
	return p.getBatch(ctx, nil, buf)
}

// All yields items until the pool is closed and drained, or ctx ends; ctx.Err() tells which. Breaking out of the
// loop loses no item.
func (p *Pool[T]) All(ctx context.Context) iter.Seq[T] {
	p.check()
	return func(yield func(T) bool) {
		l := loop[T]{pool: p}
		var small T
		item, own := p.ring.Holder(&small)
		for l.next(ctx, item, own) == nil && yield(*item) {
			p.ring.Forget(item)
		}
		p.ring.Free(own)
		if l.consumer != nil { // after a panic it is released like any that is dropped
			l.consumer.Release()
		}
	}
}

// A loop is the state of a range over All.
type loop[T any] struct {
	pool     *Pool[T]
	consumer *Consumer[T]
	taken    int
}

// longLoop is how many items a loop takes from SALSA before a consumer of its own is worth making.
const longLoop = 512

func (l *loop[T]) next(ctx context.Context, into *T, own *waiting.Waiter[T]) error {
	return inline.Outer(func() error {
		if l.consumer != nil {
			return l.consumer.get(ctx, into, true)
		}
		if l.pool.bagged.Load() == nil {
			if err := l.pool.ring.Get(ctx, into, own, true); err == nil {
				return nil
			} else if err != ring.ErrOutgrown {
				return err
			}
		}
		return l.nextFromBag(ctx, into)
	})
}

//go:noinline
func (l *loop[T]) nextFromBag(ctx context.Context, into *T) error {
	if l.taken++; l.taken == longLoop && l.pool.bagged.Load().salsa != nil {
		l.consumer = l.pool.NewConsumer()
	}
	return l.pool.get(ctx, into, true)
}

func (p *Pool[T]) put(ctx context.Context, item *T, wait bool) error {
	return inline.Error(func() error {
		if p.check(); p.bagged.Load() == nil {
			if err := p.ring.Put(ctx, item, wait); err == nil {
				return nil
			} else if err != ring.ErrOutgrown {
				return err
			} else if !p.grow() {
				return ErrClosed
			}
		}
		if sched.CanEnd(ctx) {
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		b := p.bagged.Load()
		if !wait && b.known.Load() == knownFull {
			return ErrFull
		}
		return b.putHere(ctx, item, wait)
	})
}

func (p *Pool[T]) get(ctx context.Context, into *T, wait bool) error {
	return inline.Error(func() error {
		if p.check(); p.bagged.Load() == nil {
			if err := p.ring.Get(ctx, into, nil, wait); err == nil {
				return nil
			} else if err != ring.ErrOutgrown {
				return err
			}
		}
		if sched.CanEnd(ctx) {
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		b := p.bagged.Load()
		if !wait && b.known.Load() == knownEmpty {
			return ErrEmpty
		}
		return b.getHere(ctx, into, wait)
	})
}

func (p *Pool[T]) putBatch(ctx context.Context, h *Producer[T], items []T) (n int, err error) {
	for err = ctx.Err(); err == nil && n < len(items); {
		var moved int
		if b := p.bagged.Load(); b != nil {
			moved, err = b.put(ctx, h.putterFor(b), items[n:], true)
		} else if moved, err = p.ring.PutBatch(ctx, items[n:]); err == ring.ErrOutgrown {
			p.grow()
			err = nil
		}
		if n += moved; err == nil && n < len(items) {
			err = ctx.Err()
		}
	}
	return n, err
}

func (p *Pool[T]) getBatch(ctx context.Context, h *Consumer[T], buf []T) (n int, err error) {
	if p.bagged.Load() == nil {
		if n, err = p.ring.GetBatch(ctx, buf); err != ring.ErrOutgrown {
			return n, err
		}
	}
	if err = ctx.Err(); err != nil || len(buf) == 0 {
		return 0, err
	}
	b := p.bagged.Load()
	return b.get(ctx, h.getterFor(b), buf, true)
}
