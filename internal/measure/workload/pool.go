package workload

import (
	"context"

	"github.com/shoal/shoal/pools"
)

// Pool returns the contender "shoal": pools.New.
func Pool() Contender {
	return Contender{
		Name: "shoal", Supports: everything,
		Open: byKind(openPool(pools.New[uint64]), openPool(pools.New[*byte]), openPool(pools.New[Wide])),
	}
}

// A waiter is what the loops of a queue that can wait work on.
type waiter[Q interface{ Close() }] struct {
	ctx     context.Context
	queue   Q
	replies Q // queue itself, except in a RoundTrip
	batch   int
}

func newWaiter[Q interface{ Close() }](ctx context.Context, spec Spec, create func() (Q, error)) (waiter[Q], error) {
	queue, err := create()
	replies := queue
	if err == nil && spec.Shape == RoundTrip {
		replies, err = create()
	}
	return waiter[Q]{ctx, queue, replies, spec.Batch}, err
}

func (w waiter[Q]) close() {
	w.queue.Close()
	w.replies.Close()
}

//loopgen:loops waits handles
type handleLoops[T Item] waiter[*pools.Pool[T]]

//loopgen:loops waits
type poolLoops[T Item] waiter[*pools.Pool[T]]

func openPool[T Item](create func(...pools.Option) (*pools.Pool[T], error)) opener {
	return func(ctx context.Context, spec Spec) (Queue, error) {
		var opts []pools.Option
		if spec.Capacity > 0 {
			opts = append(opts, pools.WithCapacity(spec.Capacity))
		}
		w, err := newWaiter(ctx, spec, func() (*pools.Pool[T], error) { return create(opts...) })
		if err != nil {
			return Queue{}, err
		}
		queue := handleLoops[T](w).loops()
		switch {
		case spec.NoHandles:
			queue = poolLoops[T](w).loops()
		case spec.Indirect:
			queue = indirectLoops[T]{ctx: ctx, queue: indirectPool[T]{w.queue}}.loops()
		}
		queue.Close, queue.Stats = w.close, poolLoops[T](w).stats
		return queue, nil
	}
}

func (l poolLoops[T]) stats() pools.Stats {
	stats := l.queue.Stats()
	if l.replies != l.queue {
		more := l.replies.Stats()
		stats.Steals += more.Steals
		stats.HeavyFences += more.HeavyFences
		stats.Waits += more.Waits
		stats.Bytes += more.Bytes
	}
	return stats
}
