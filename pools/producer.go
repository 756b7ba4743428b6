package pools

import (
	"context"
	"runtime"

	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/ring"
)

const producerName = "pools.Producer"

// A Producer is the fastest way to put items into a Pool. One goroutine uses it at a time.
type Producer[T any] struct {
	guard   guard.Handle
	putter  *putter[T] // nil until the pool's items are in a bag
	pool    *Pool[T]
	cleanup runtime.Cleanup
}

// NewProducer returns a new producer.
func (p *Pool[T]) NewProducer() *Producer[T] {
	p.check()
	p.expectProducer()
	h := &Producer[T]{guard: guard.Open(), pool: p}
	if b := p.bagged.Load(); b != nil {
		h.adopt(b.newPutter(nil))
	}
	return h
}

func (h *Producer[T]) adopt(s *putter[T]) {
	h.putter, h.cleanup = s, sched.OnDrop(h, s, (*putter[T]).Release)
}

// putterFor returns nil if h is nil.
func (h *Producer[T]) putterFor(b *bagged[T]) *putter[T] {
	if h == nil {
		return nil
	}
	if h.putter == nil {
		h.adopt(b.newPutter(nil))
	}
	return h.putter
}

// Put is [Pool.Put].
func (h *Producer[T]) Put(ctx context.Context, item T) error { return h.put(ctx, &item, true) }

// TryPut is [Pool.TryPut].
func (h *Producer[T]) TryPut(item T) error { return h.put(context.Background(), &item, false) }

func (h *Producer[T]) put(ctx context.Context, item *T, wait bool) error {
	return inline.Error(func() (err error) {
		if guard.Race {
			h.guard.Touch()
		}
		if sched.CanEnd(ctx) {
			if err = ctx.Err(); err != nil && h.pool != nil {
				return err
			}
		}
		return h.putter.quickly(item,
			func() error { runtime.KeepAlive(h); return nil },
			func() error { h.putter.finishOne(); runtime.KeepAlive(h); return nil },
			func() error { return h.putSlowly(ctx, item, wait) })
	})
}

//go:noinline
func (h *Producer[T]) putSlowly(ctx context.Context, item *T, wait bool) (err error) {
	h.guard.Use(producerName)
	s := h.putter
	if s == nil {
		p := h.pool
		if p.bagged.Load() == nil {
			if err = p.ring.Put(ctx, item, wait); err != ring.ErrOutgrown {
				return err
			} else if !p.grow() {
				return ErrClosed
			}
		}
		s = h.putterFor(p.bagged.Load())
	}
	if err = s.putOne(item, wait); err == ErrFull && wait {
		_, err = s.pool.putInTurn(ctx, s, one(item))
	}
	runtime.KeepAlive(h)
	return err
}

// PutBatch is [Pool.PutBatch].
func (h *Producer[T]) PutBatch(ctx context.Context, items []T) (n int, err error) {
	h.guard.Use(producerName)
	n, err = h.pool.putBatch(ctx, h, items)
	runtime.KeepAlive(h)
	return n, err
}

// Release ends the producer; its items stay in the pool. A second Release does nothing, and a producer that is
// dropped is released after a garbage collection.
func (h *Producer[T]) Release() {
	if h.guard.Close() && h.putter != nil {
		h.cleanup.Stop()
		h.putter.Release()
	}
	h.putter, h.pool = nil, nil
}
