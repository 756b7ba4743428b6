package fifo

import (
	"context"
	"fmt"
	"iter"
	"math"
	"time"

	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/pools/internal/ring"
	"github.com/shoal/shoal/pools/internal/waiting"
)

// These are the errors of package pools. They are returned as they are, never wrapped.
var (
	// ErrClosed is returned by a put after Close, and by a get once a closed queue has no item left.
	ErrClosed = waiting.ErrClosed
	// ErrEmpty is returned by TryGet if the queue is open and has no item.
	ErrEmpty = waiting.ErrEmpty
	// ErrFull is returned by TryPut if the queue is open and has no room.
	ErrFull = waiting.ErrFull
)

// Unbounded is the capacity of a queue that is never full.
const Unbounded = math.MaxInt

// A Queue holds items in the order in which they were put. Make one with New: using a zero Queue panics.
type Queue[T any] struct{ ring ring.Ring[T] }

var _ = New[int] // see package inline

// New returns an empty queue that holds at most capacity items, from 1 to Unbounded.
func New[T any](capacity int) (*Queue[T], error) {
	if capacity < 1 {
		return nil, fmt.Errorf("fifo: New(%d): the capacity must be at least 1", capacity)
	}
	q := new(Queue[T])
	q.ring.Init(capacity, nil)
	return q, nil
}

// Put adds an item, and waits while the queue is full. It returns nil, ErrClosed or ctx.Err().
func (q *Queue[T]) Put(ctx context.Context, item T) error {
	return inline.Error(func() error { return q.ring.Put(ctx, &item, true) })
}

// TryPut adds an item if there is room. It returns nil, ErrFull or ErrClosed.
func (q *Queue[T]) TryPut(item T) error { return q.ring.Put(context.Background(), &item, false) }

// PutBatch adds items from the start, waits while the queue is full, and returns how many it put. If that is not all,
// the error is ErrClosed or ctx.Err(). With no items it returns 0, ctx.Err(). It does not keep the slice.
func (q *Queue[T]) PutBatch(ctx context.Context, items []T) (n int, err error) {
	return q.ring.PutBatch(ctx, items)
}

// ForcePut adds an item, and never waits. If the queue is full it removes the oldest item in the same step, and
// returns it with ok true; that makes no room for puts that wait. The error is nil or ErrClosed.
func (q *Queue[T]) ForcePut(item T) (dropped T, ok bool, err error) {
	ok, err = q.ring.ForcePut(&item, &dropped)
	return dropped, ok, err
}

// Get removes and returns the oldest item, and waits while the queue is empty. The error is nil, ErrClosed or
// ctx.Err().
func (q *Queue[T]) Get(ctx context.Context) (item T, err error) {
	err = q.ring.Get(ctx, &item, nil, true)
	return
}

// TryGet removes and returns the oldest item if there is one. The error is nil, ErrEmpty or ErrClosed.
func (q *Queue[T]) TryGet() (item T, err error) {
	err = q.ring.Get(context.Background(), &item, nil, false)
	return
}

// GetBatch waits for one item, and then moves up to len(buf) to the start of buf without waiting again. It returns
// either n > 0, or ErrClosed or ctx.Err(). With an empty buf it returns 0, ctx.Err(). It does not keep the slice.
func (q *Queue[T]) GetBatch(ctx context.Context, buf []T) (n int, err error) {
	return q.ring.GetBatch(ctx, buf)
}

// FillBatch waits for one item, as GetBatch does. It then goes on taking items until buf is full, linger has passed
// since the first, the queue is closed and drained, or ctx ends, and returns n > 0 and no error. Before it returns it
// takes what has arrived meanwhile, so cancelling ctx flushes. With an empty buf, or linger <= 0, it is GetBatch.
//
// While it lingers it is not woken for each item, and never leaves the queue full.
func (q *Queue[T]) FillBatch(ctx context.Context, buf []T, linger time.Duration) (n int, err error) {
	return waiting.Fill(ctx, &q.ring, buf, linger)
}

// NotEmpty is for select. The channel is closed as soon as there is an item or the queue is closed, which may be at
// once. It reserves nothing: follow it with TryGet, which may find that another was faster. Call it anew for each
// select. Callers may share the channel, and then all wake. One that nobody receives from holds nobody up. A queue on
// which this was called inside a synctest bubble belongs to that bubble, as a channel made there does.
func (q *Queue[T]) NotEmpty() <-chan struct{} { return q.ring.NotEmpty() }

// NotFull is NotEmpty for room, and TryPut.
func (q *Queue[T]) NotFull() <-chan struct{} { return q.ring.NotFull() }

// All yields items until the queue is closed and drained, or ctx ends; ctx.Err() tells which. Breaking out of the
// loop loses no item.
func (q *Queue[T]) All(ctx context.Context) iter.Seq[T] {
	return func(yield func(T) bool) {
		var small T
		item, own := q.ring.Holder(&small)
		for q.ring.Get(ctx, item, own, true) == nil && yield(*item) {
			q.ring.Forget(item)
		}
		q.ring.Free(own)
	}
}

// Close makes puts fail with ErrClosed, also those that wait for room. Gets return what is left, and then ErrClosed.
// It may be called any number of times.
func (q *Queue[T]) Close() { q.ring.Close() }

// Len returns the number of items in the queue. It takes the locks of both ends.
func (q *Queue[T]) Len() int { return q.ring.Len() }

// Cap returns the capacity.
func (q *Queue[T]) Cap() int { return q.ring.Cap() }
