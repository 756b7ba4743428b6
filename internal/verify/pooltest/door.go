package pooltest

import (
	"context"
	"iter"
	"time"

	"github.com/shoal/shoal/pools"
)

// A Door is a way into a pool.
type Door string

// The doors.
const (
	Handles Door = "handles"
	Direct  Door = "direct" // the calls on the pool itself
	Mixed   Door = "mixed"  // a few calls on a handle, then a few on the pool
)

// Doors lists every Door.
var Doors = []Door{Handles, Direct, Mixed}

// A Queue is a pools.Pool or a fifo.Queue.
type Queue[T any] interface {
	putter[T]
	getter[T]
	Close()
	Len() int
	Cap() int
	NotEmpty() <-chan struct{}
	NotFull() <-chan struct{}
}

// A Sender is a Producer, or something that stands in for one.
type Sender[T any] interface {
	putter[T]
	Release()
}

// A Receiver is a Consumer, or something that stands in for one.
type Receiver[T any] interface {
	getter[T]
	Release()
}

type putter[T any] interface {
	Put(ctx context.Context, item T) error
	TryPut(item T) error
	PutBatch(ctx context.Context, items []T) (int, error)
}

type getter[T any] interface {
	Get(ctx context.Context) (T, error)
	TryGet() (T, error)
	GetBatch(ctx context.Context, buf []T) (int, error)
	FillBatch(ctx context.Context, buf []T, linger time.Duration) (int, error)
	All(ctx context.Context) iter.Seq[T]
}

// NewSender returns a sender for one goroutine at a time. A fifo.Queue has only the direct door.
func NewSender[T any](q Queue[T], door Door) Sender[T] {
	switch pool, ok := q.(*pools.Pool[T]); {
	case ok && door == Handles:
		return pool.NewProducer()
	case ok && door == Mixed:
		return &mixedSender[T]{turns[Sender[T]]{handle: pool.NewProducer(), pool: direct[T]{pool}}}
	}
	return direct[T]{q}
}

// NewReceiver returns a receiver for one goroutine at a time.
func NewReceiver[T any](q Queue[T], door Door) Receiver[T] {
	switch pool, ok := q.(*pools.Pool[T]); {
	case ok && door == Handles:
		return pool.NewConsumer()
	case ok && door == Mixed:
		return &mixedReceiver[T]{turns[Receiver[T]]{handle: pool.NewConsumer(), pool: direct[T]{pool}}}
	}
	return direct[T]{q}
}

type direct[T any] struct{ Queue[T] }

func (direct[T]) Release() {}

// turns gives three calls to the handle, then two to the pool.
type turns[E interface{ Release() }] struct {
	handle, pool E
	calls        int
}

func (t *turns[E]) next() E {
	if t.calls++; t.calls%5 < 3 {
		return t.handle
	}
	return t.pool
}

func (t *turns[E]) Release() { t.handle.Release() }

type mixedSender[T any] struct{ turns[Sender[T]] }

func (m *mixedSender[T]) Put(ctx context.Context, item T) error { return m.next().Put(ctx, item) }
func (m *mixedSender[T]) TryPut(item T) error                   { return m.next().TryPut(item) }
func (m *mixedSender[T]) PutBatch(ctx context.Context, items []T) (int, error) {
	return m.next().PutBatch(ctx, items)
}

type mixedReceiver[T any] struct{ turns[Receiver[T]] }

func (m *mixedReceiver[T]) Get(ctx context.Context) (T, error)  { return m.next().Get(ctx) }
func (m *mixedReceiver[T]) TryGet() (T, error)                  { return m.next().TryGet() }
func (m *mixedReceiver[T]) All(ctx context.Context) iter.Seq[T] { return m.next().All(ctx) }
func (m *mixedReceiver[T]) GetBatch(ctx context.Context, buf []T) (int, error) {
	return m.next().GetBatch(ctx, buf)
}

func (m *mixedReceiver[T]) FillBatch(ctx context.Context, buf []T, linger time.Duration) (int, error) {
	return m.next().FillBatch(ctx, buf, linger)
}
