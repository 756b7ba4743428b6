package pools

import (
	"context"
	"runtime"

	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
)

const producerName = "pools.Producer"

// A Producer is the fastest way to put items into a Pool. One goroutine uses it at a time.
type Producer[T any] struct {
	guard   guard.Handle
	putter  *putter[T]
	cleanup runtime.Cleanup
}

// NewProducer returns a new producer.
func (p *Pool[T]) NewProducer() *Producer[T] {
	p.check()
	return p.makeProducer(nil).releasedOnDrop()
}

// makeProducer returns a producer that puts through handle, or if that is nil in the pool's own way.
func (p *Pool[T]) makeProducer(handle BagProducer[T]) *Producer[T] {
	s := &putter[T]{pool: p, bag: handle}
	switch {
	case handle != nil || p.handoff != nil:
	case p.salsa != nil:
		s.salsa = p.salsa.NewProducer()
	default:
		s.bag = p.newProducer()
	}
	p.mu.Lock()
	p.ledger.producers.join(&s.gate)
	p.mu.Unlock()
	return &Producer[T]{guard: guard.Open(), putter: s}
}

func (h *Producer[T]) releasedOnDrop() *Producer[T] {
	h.cleanup = sched.OnDrop(h, h.putter, (*putter[T]).release)
	return h
}

// Put is [Pool.Put].
func (h *Producer[T]) Put(ctx context.Context, item T) error { return h.put(ctx, item, wait) }

// TryPut is [Pool.TryPut].
func (h *Producer[T]) TryPut(item T) error { return h.put(context.Background(), item, verify) }

// put is the fast path: gate.allows, salsa's Put and putter.announce, within the putter's window. The conditions are
// nested because with && the compiler would compute them as values.
func (h *Producer[T]) put(ctx context.Context, item T, e effort) error {
	return inline.Error(func() (err error) {
		if sched.CanEnd(ctx) {
			if err = ctx.Err(); err != nil && h.putter != nil {
				return err
			}
		}
		if s := h.putter; s != nil {
			h.guard.Touch()
			if window, i := s.window, s.salsa.Next(); uint(i) < uint(len(window)) {
				n := s.gate.done.Load() + 1
				if s.gate.begun.StoreRelaxed(n); s.gate.gear.Light() {
					if s.salsa.Append(window, i, item) {
						if s.gate.done.StoreRelease(n); s.gate.gear.Light() {
							runtime.KeepAlive(h)
							return nil
						}
					}
					h.finishPut()
					return nil
				}
			}
		}
		return h.putSlowly(ctx, item, e)
	})
}

// finishPut completes a put that found a gear low after it had stored its item.
//
//go:noinline
func (h *Producer[T]) finishPut() {
	s := h.putter
	s.salsa.Fence()
	s.gate.done.StoreRelease(s.gate.begun.Load())
	s.announce(1)
	runtime.KeepAlive(h)
}

//go:noinline
func (h *Producer[T]) putSlowly(ctx context.Context, item T, e effort) (err error) {
	h.guard.Use(producerName)
	s := h.putter
	if small := s.pool.handoff; small != nil {
		return small.put(ctx, item, e == wait)
	}
	if !s.trickling || !s.handOver(item) {
		_, err = s.put(ctx, []T{item}, e)
	}
	runtime.KeepAlive(h)
	return err
}

// PutBatch is [Pool.PutBatch].
func (h *Producer[T]) PutBatch(ctx context.Context, items []T) (n int, err error) {
	h.guard.Use(producerName)
	n, err = putAll(ctx, items, func(rest []T) (int, error) { return h.putter.put(ctx, rest, wait) })
	runtime.KeepAlive(h)
	return n, err
}

// putAll calls put, which takes some leading items or fails, until all are in.
func putAll[T any](ctx context.Context, items []T, put func(rest []T) (int, error)) (n int, err error) {
	for err = ctx.Err(); err == nil && n < len(items); {
		var moved int
		moved, err = put(items[n:])
		if n += moved; err == nil && n < len(items) {
			err = ctx.Err()
		}
	}
	return n, err
}

// Release ends the producer; its items stay in the pool. A second Release does nothing, and a producer that is
// dropped is released after a garbage collection.
func (h *Producer[T]) Release() {
	if h.guard.Close() {
		h.cleanup.Stop()
		h.putter.release()
		h.putter = nil
	}
}
