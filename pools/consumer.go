package pools

import (
	"context"
	"iter"
	"runtime"
	"time"

	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/ring"
	"github.com/shoal/shoal/pools/internal/waiting"
)

const consumerName = "pools.Consumer"

// A Consumer is the fastest way to get items from a Pool. One goroutine uses it at a time.
type Consumer[T any] struct {
	guard   guard.Handle
	getter  *getter[T] // nil until the pool's items are in a bag
	pool    *Pool[T]
	cleanup runtime.Cleanup
}

// NewConsumer returns a new consumer.
func (p *Pool[T]) NewConsumer() *Consumer[T] {
	p.check()
	p.expectConsumer()
	h := &Consumer[T]{guard: guard.Open(), pool: p}
	if b := p.bagged.Load(); b != nil {
		h.adopt(b.newGetter(nil))
	}
	return h
}

func (h *Consumer[T]) adopt(s *getter[T]) {
	h.getter, h.cleanup = s, sched.OnDrop(h, s, (*getter[T]).Release)
}

// getterFor returns nil if h is nil.
func (h *Consumer[T]) getterFor(b *bagged[T]) *getter[T] {
	if h == nil {
		return nil
	}
	if h.getter == nil {
		h.adopt(b.newGetter(nil))
	}
	return h.getter
}

// Get is [Pool.Get].
func (h *Consumer[T]) Get(ctx context.Context) (item T, err error) {
	err = h.get(ctx, &item, true)
	return
}

// TryGet is [Pool.TryGet].
func (h *Consumer[T]) TryGet() (item T, err error) {
	err = h.get(context.Background(), &item, false)
	return
}

func (h *Consumer[T]) get(ctx context.Context, into *T, wait bool) error {
	return inline.Error(func() (err error) {
		if guard.Race {
			h.guard.Touch()
		}
		if sched.CanEnd(ctx) {
			if err = ctx.Err(); err != nil && h.pool != nil {
				return err
			}
		}
		return h.getter.quickly(into,
			func() error { runtime.KeepAlive(h); return nil },
			func() error { h.getter.finish(); runtime.KeepAlive(h); return nil },
			func() error { return h.getSlowly(ctx, into, wait) })
	})
}

//go:noinline
func (h *Consumer[T]) getSlowly(ctx context.Context, into *T, wait bool) (err error) {
	h.guard.Use(consumerName)
	s := h.getter
	if s == nil {
		p := h.pool
		if p.bagged.Load() == nil {
			if err = p.ring.Get(ctx, into, nil, wait); err != ring.ErrOutgrown {
				return err
			}
		}
		s = h.getterFor(p.bagged.Load())
	}
	if err = s.getOne(into, wait); err == ErrEmpty && wait {
		_, err = s.pool.getInTurn(ctx, s, one(into))
	}
	runtime.KeepAlive(h)
	return err
}

// GetBatch is [Pool.GetBatch].
func (h *Consumer[T]) GetBatch(ctx context.Context, buf []T) (n int, err error) {
	h.guard.Use(consumerName)
	n, err = h.pool.getBatch(ctx, h, buf)
	runtime.KeepAlive(h)
	return n, err
}

// FillBatch is [Pool.FillBatch].
func (h *Consumer[T]) FillBatch(ctx context.Context, buf []T, linger time.Duration) (n int, err error) {
	h.guard.Use(consumerName)
	n, err = waiting.Fill(ctx, &filler[T]{pool: h.pool, consumer: h}, buf, linger)
	runtime.KeepAlive(h)
	return n, err
}

// All is [Pool.All].
func (h *Consumer[T]) All(ctx context.Context) iter.Seq[T] {
	h.guard.Use(consumerName)
	return func(yield func(T) bool) {
		for {
			var item T
			if h.get(ctx, &item, true) != nil || !yield(item) {
				return
			}
		}
	}
}

// Release ends the consumer; the items that were meant for it go to the others. A second Release does nothing, and
// a consumer that is dropped is released after a garbage collection.
func (h *Consumer[T]) Release() {
	if h.guard.Close() && h.getter != nil {
		h.cleanup.Stop()
		h.getter.Release()
	}
	h.getter, h.pool = nil, nil
}
