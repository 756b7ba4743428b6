package pools

import (
	"context"
	"iter"
	"runtime"

	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
)

const consumerName = "pools.Consumer"

// A Consumer is the fastest way to get items from a Pool. One goroutine uses it at a time.
type Consumer[T any] struct {
	guard   guard.Handle
	getter  *getter[T]
	cleanup runtime.Cleanup
}

// NewConsumer returns a new consumer.
func (p *Pool[T]) NewConsumer() *Consumer[T] {
	p.check()
	return p.makeConsumer(nil).releasedOnDrop()
}

// makeConsumer returns a consumer that gets through handle, or if that is nil in the pool's own way.
func (p *Pool[T]) makeConsumer(handle BagConsumer[T]) *Consumer[T] {
	s := &getter[T]{pool: p, bag: handle, bounded: p.ledger.capacity != 0}
	switch {
	case handle != nil || p.handoff != nil:
	case p.salsa != nil:
		p.salsa.InitConsumer(&s.salsa)
		s.plain = !s.bounded && !s.salsa.Scrubs()
	default:
		s.bag = p.newConsumer()
	}
	p.mu.Lock()
	p.ledger.consumers.join(&s.gate)
	p.mu.Unlock()
	return &Consumer[T]{guard: guard.Open(), getter: s}
}

func (h *Consumer[T]) releasedOnDrop() *Consumer[T] {
	h.cleanup = sched.OnDrop(h, h.getter, (*getter[T]).release)
	return h
}

// Get is [Pool.Get].
func (h *Consumer[T]) Get(ctx context.Context) (T, error) { return h.get(ctx, wait) }

// TryGet is [Pool.TryGet].
func (h *Consumer[T]) TryGet() (T, error) { return h.get(context.Background(), verify) }

// get is the fast path: salsa's Get and getter.count, for when all gears are high and nobody waits.
func (h *Consumer[T]) get(ctx context.Context, e effort) (T, error) {
	return inline.Result(func() (item T, err error) {
		if sched.CanEnd(ctx) {
			if err = ctx.Err(); err != nil && h.getter != nil {
				return item, err
			}
		}
		if s := h.getter; s != nil {
			h.guard.Touch()
			if owned, i := s.salsa.Owned(); uint(i) < uint(len(owned)) {
				if s.salsa.Claim(i) {
					item = s.salsa.Copy(owned, i)
					if s.gate.done.StoreRelease(s.gate.done.Load() + 1); s.plain {
						runtime.KeepAlive(h)
						return item, nil
					}
					if s.salsa.Scrub(owned, i); s.bounded {
						if !s.gate.gear.Light() || s.pool.alarms.afterGet.Load() != quiet {
							s.announce(1)
						}
					}
					runtime.KeepAlive(h)
					return item, nil
				}
			}
		}
		return h.getSlowly(ctx, e)
	})
}

func (h *Consumer[T]) getSlowly(ctx context.Context, e effort) (T, error) {
	h.guard.Use(consumerName)
	s := h.getter
	if small := s.pool.handoff; small != nil {
		return small.get(ctx, e == wait)
	}
	var buf [1]T
	var err error
	if s.salsa.GetKnown(&buf[0]) {
		s.count(1)
	} else {
		_, err = s.get(ctx, buf[:], e)
	}
	runtime.KeepAlive(h)
	return buf[0], err
}

// GetBatch is [Pool.GetBatch].
func (h *Consumer[T]) GetBatch(ctx context.Context, buf []T) (n int, err error) {
	h.guard.Use(consumerName)
	if err = ctx.Err(); err != nil || len(buf) == 0 {
		return 0, err
	}
	n, err = h.getter.get(ctx, buf, wait)
	runtime.KeepAlive(h)
	return n, err
}

// All is [Pool.All].
func (h *Consumer[T]) All(ctx context.Context) iter.Seq[T] {
	h.guard.Use(consumerName)
	return func(yield func(T) bool) {
		for {
			if item, err := h.get(ctx, wait); err != nil || !yield(item) {
				return
			}
		}
	}
}

// Release ends the consumer; the items that were meant for it go to the others. A second Release does nothing, and
// a consumer that is dropped is released after a garbage collection.
func (h *Consumer[T]) Release() {
	if h.guard.Close() {
		h.cleanup.Stop()
		h.getter.release()
		h.getter = nil
	}
}
