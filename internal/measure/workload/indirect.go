package workload

import (
	"context"

	"github.com/shoal/shoal/pools"
)

// indirectLoops run Spec.Indirect.
//
//loopgen:loops waits handles put=put get=get
type indirectLoops[T Item] waiter[indirectPool[T]]

// An indirectPool makes handles that are called through function values. Its methods are not inlined, so that the
// compiler cannot see through those.
type indirectPool[T Item] struct{ *pools.Pool[T] }

type indirectProducer[T Item] struct {
	*pools.Producer[T]
	put func(context.Context, T) error
}

type indirectConsumer[T Item] struct {
	*pools.Consumer[T]
	get func(context.Context) (T, error)
}

//go:noinline
func (p indirectPool[T]) NewProducer() indirectProducer[T] {
	producer := p.Pool.NewProducer()
	return indirectProducer[T]{producer, producer.Put}
}

//go:noinline
func (p indirectPool[T]) NewConsumer() indirectConsumer[T] {
	consumer := p.Pool.NewConsumer()
	return indirectConsumer[T]{consumer, consumer.Get}
}
