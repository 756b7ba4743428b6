package pools

import (
	"context"
	"iter"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/perp"
)

// The calls on the pool itself borrow the handle of the current P for each try, and never sleep with it.

// Put adds an item, and waits while the pool is full. It returns nil, ErrClosed or ctx.Err().
func (p *Pool[T]) Put(ctx context.Context, item T) error { return p.put(ctx, item, wait) }

// TryPut adds an item if there is room. It returns nil, ErrFull or ErrClosed.
func (p *Pool[T]) TryPut(item T) error { return p.put(context.Background(), item, verify) }

// PutBatch adds items from the start, waits while the pool is full, and returns how many it put. If that is not all,
// the error is ErrClosed or ctx.Err(). With no items it returns 0, ctx.Err(). It does not keep the slice.
func (p *Pool[T]) PutBatch(ctx context.Context, items []T) (n int, err error) {
	p.check()
	return putAll(ctx, items, func(rest []T) (int, error) { return p.putSome(ctx, rest, wait) })
}

// Get removes and returns an item, and waits while the pool is empty. The error is nil, ErrClosed or ctx.Err().
func (p *Pool[T]) Get(ctx context.Context) (T, error) { return p.get(ctx, wait) }

// TryGet removes and returns an item if there is one. The error is nil, ErrEmpty or ErrClosed.
func (p *Pool[T]) TryGet() (T, error) { return p.get(context.Background(), verify) }

// GetBatch waits for one item, and then moves up to len(buf) to the start of buf without waiting again. It returns
// either n > 0, or ErrClosed or ctx.Err(). With an empty buf it returns 0, ctx.Err(). It does not keep the slice.
func (p *Pool[T]) GetBatch(ctx context.Context, buf []T) (n int, err error) {
	p.check()
	if err = ctx.Err(); err != nil || len(buf) == 0 {
		return 0, err
	}
	return p.getSome(ctx, buf, wait)
}

// All yields items until the pool is closed and drained, or ctx ends; ctx.Err() tells which. Breaking out of the
// loop loses no item.
func (p *Pool[T]) All(ctx context.Context) iter.Seq[T] {
	p.check()
	return func(yield func(T) bool) {
		for {
			if item, err := p.get(ctx, wait); err != nil || !yield(item) {
				return
			}
		}
	}
}

func (p *Pool[T]) put(ctx context.Context, item T, e effort) (err error) {
	p.check()
	if sched.CanEnd(ctx) {
		if err = ctx.Err(); err != nil {
			return err
		}
	}
	if p.salsa != nil { // which never panics, so the loan needs no defer
		if loan := p.producers.Borrow(); loan != nil {
			err = loan.Handle.put(context.Background(), item, e.awake())
			loan.Return()
			if err == ErrFull && e == wait {
				_, err = p.awaitPut(ctx, []T{item})
			}
			return err
		}
	} else if p.handoff != nil {
		return p.handoff.put(ctx, item, e == wait)
	}
	_, err = p.putSome(ctx, []T{item}, e)
	return err
}

func (p *Pool[T]) putSome(ctx context.Context, items []T, e effort) (n int, err error) {
	if p.handoff != nil {
		return p.handoff.putSome(ctx, items)
	}
	if n, err = p.putBorrowed(items, e.awake()); err == ErrFull && e == wait {
		return p.awaitPut(ctx, items)
	}
	return n, err
}

func (p *Pool[T]) awaitPut(ctx context.Context, items []T) (n int, err error) {
	return p.putters.await(ctx, nil, func(e effort) (int, error) { return p.putBorrowed(items, e) })
}

func (p *Pool[T]) putBorrowed(items []T, e effort) (int, error) {
	loan := borrow(&p.producers, func() *Producer[T] { return p.makeProducer(nil) })
	defer loan.Return()
	return loan.Handle.putter.put(context.Background(), items, e)
}

func (p *Pool[T]) get(ctx context.Context, e effort) (item T, err error) {
	p.check()
	if sched.CanEnd(ctx) {
		if err = ctx.Err(); err != nil {
			return item, err
		}
	}
	if p.salsa != nil {
		if loan := p.consumers.Borrow(); loan != nil {
			item, err = loan.Handle.get(context.Background(), e.awake())
			loan.Return()
			if err != ErrEmpty || e != wait {
				return item, err
			}
			var buf [1]T
			_, err = p.awaitGet(ctx, buf[:])
			return buf[0], err
		}
	} else if p.handoff != nil {
		return p.handoff.get(ctx, e == wait)
	}
	var buf [1]T
	_, err = p.getSome(ctx, buf[:], e)
	return buf[0], err
}

func (p *Pool[T]) getSome(ctx context.Context, buf []T, e effort) (n int, err error) {
	if p.handoff != nil {
		return p.handoff.getSome(ctx, buf)
	}
	if n, err = p.getBorrowed(buf, e.awake()); err == ErrEmpty && e == wait {
		return p.awaitGet(ctx, buf)
	}
	return n, err
}

func (p *Pool[T]) awaitGet(ctx context.Context, buf []T) (n int, err error) {
	return p.getters.await(ctx, &buf[0], func(e effort) (int, error) { return p.getBorrowed(buf, e) })
}

func (p *Pool[T]) getBorrowed(buf []T, e effort) (int, error) {
	loan := borrow(&p.consumers, func() *Consumer[T] { return p.makeConsumer(nil) })
	defer loan.Return()
	return loan.Handle.getter.get(context.Background(), buf, e)
}

func borrow[H perp.Handle](shelf *perp.Shelf[H], newHandle func() H) *perp.Loan[H] {
	if loan := shelf.Borrow(); loan != nil {
		return loan
	}
	return shelf.Replace(newHandle())
}
