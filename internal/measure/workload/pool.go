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

func openPool[T Item](create func(...pools.Option) (*pools.Pool[T], error)) opener {
	return func(ctx context.Context, spec Spec) (Queue, error) {
		var opts []pools.Option
		if spec.Capacity > 0 {
			opts = append(opts, pools.WithCapacity(spec.Capacity))
		}
		pool, err := create(opts...)
		replies := pool
		if err == nil && spec.Shape == RoundTrip {
			replies, err = create(opts...)
		}
		if err != nil {
			return Queue{}, err
		}
		loops := poolLoops[T]{ctx, pool, replies, spec.Batch}
		queue := Queue{
			Produce: loops.produce, Consume: loops.consume, Exchange: loops.exchange, Serve: loops.serve,
			Close: loops.close, Stats: loops.stats,
		}
		switch {
		case spec.Batch > 0:
			queue.Produce, queue.Consume = loops.produceBatches, loops.consumeBatches
		case spec.NoHandles:
			queue.Produce, queue.Consume = loops.produceDirectly, loops.consumeDirectly
		}
		return queue, nil
	}
}

type poolLoops[T Item] struct {
	ctx     context.Context
	pool    *pools.Pool[T]
	replies *pools.Pool[T] // pool itself, except in a RoundTrip
	batch   int
}

func (l poolLoops[T]) produce(src *Source) error {
	ctx, producer := l.ctx, l.pool.NewProducer()
	defer producer.Release()
	for src.More() {
		for serial, end := src.Stride(); serial < end; serial++ {
			if err := producer.Put(ctx, Make[T](serial)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l poolLoops[T]) consume(sink *Sink) error {
	ctx, consumer := l.ctx, l.pool.NewConsumer()
	defer consumer.Release()
	for sink.More() {
		seen, limit := sink.Stride()
		for seen.Count < limit {
			item, err := consumer.Get(ctx)
			if err != nil {
				sink.Record(seen)
				return err
			}
			seen = Add(seen, item)
		}
		sink.Record(seen)
	}
	return nil
}

func (l poolLoops[T]) produceDirectly(src *Source) error {
	ctx, pool := l.ctx, l.pool
	for src.More() {
		for serial, end := src.Stride(); serial < end; serial++ {
			if err := pool.Put(ctx, Make[T](serial)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l poolLoops[T]) consumeDirectly(sink *Sink) error {
	ctx, pool := l.ctx, l.pool
	for sink.More() {
		seen, limit := sink.Stride()
		for seen.Count < limit {
			item, err := pool.Get(ctx)
			if err != nil {
				sink.Record(seen)
				return err
			}
			seen = Add(seen, item)
		}
		sink.Record(seen)
	}
	return nil
}

func (l poolLoops[T]) produceBatches(src *Source) (err error) {
	producer, buf := l.pool.NewProducer(), make([]T, l.batch)
	defer producer.Release()
	for err == nil && src.More() {
		_, err = producer.PutBatch(l.ctx, fill(src, buf))
	}
	return err
}

func (l poolLoops[T]) consumeBatches(sink *Sink) error {
	consumer, buf := l.pool.NewConsumer(), make([]T, l.batch)
	defer consumer.Release()
	for {
		n, err := consumer.GetBatch(l.ctx, buf)
		if err != nil {
			return err
		}
		takeAll(sink, buf[:n])
	}
}

func (l poolLoops[T]) exchange(src *Source, sink *Sink) error {
	producer, consumer := l.pool.NewProducer(), l.replies.NewConsumer()
	defer producer.Release()
	defer consumer.Release()
	for src.More() {
		if err := producer.Put(l.ctx, Next[T](src)); err != nil {
			return err
		}
		item, err := consumer.Get(l.ctx)
		if err != nil {
			return err
		}
		Take(sink, item)
	}
	return nil
}

func (l poolLoops[T]) serve() error {
	consumer, producer := l.pool.NewConsumer(), l.replies.NewProducer()
	defer consumer.Release()
	defer producer.Release()
	for {
		item, err := consumer.Get(l.ctx)
		if err == nil {
			err = producer.Put(l.ctx, item)
		}
		if err != nil {
			return err
		}
	}
}

func (l poolLoops[T]) close() {
	l.pool.Close()
	l.replies.Close()
}

func (l poolLoops[T]) stats() pools.Stats {
	stats := l.pool.Stats()
	if l.replies != l.pool {
		more := l.replies.Stats()
		stats.Steals += more.Steals
		stats.HeavyFences += more.HeavyFences
		stats.Waits += more.Waits
		stats.Bytes += more.Bytes
	}
	return stats
}
