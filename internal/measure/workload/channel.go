package workload

import "context"

// Channel returns the contender "chan": a channel with the workload's Buffer, and the cheapest calls.
//
// It uses plain sends and receives, and select only where the context can be cancelled. Batches go as slices, which
// come back through a second channel to be used again.
func Channel() Contender {
	return Contender{
		Name: "chan", Supports: everything,
		Open: byKind(openChannel[uint64], openChannel[*byte], openChannel[Wide]),
	}
}

func openChannel[T Item](ctx context.Context, spec Spec) (Queue, error) {
	if spec.Batch > 0 {
		return openSliceChannel[T](spec), nil
	}
	items := make(channel[T], spec.Buffer())
	replies := items
	if spec.Shape == RoundTrip {
		replies = make(channel[T], spec.Buffer())
	}
	queue := Queue{
		Produce:  items.produce,
		Consume:  items.consume,
		Exchange: func(src *Source, sink *Sink) error { return items.exchange(replies, src, sink) },
		Serve:    func() error { return items.serve(replies) },
		Close:    func() { close(items) },
	}
	if spec.Cancellable {
		queue.Produce = func(src *Source) error { return items.produceUntil(ctx, src) }
		queue.Consume = func(sink *Sink) error { return items.consumeUntil(ctx, sink) }
	}
	return queue, nil
}

type channel[T Item] chan T

func (c channel[T]) produce(src *Source) error {
	for src.More() {
		for serial, end := src.Stride(); serial < end; serial++ {
			c <- Make[T](serial)
		}
	}
	return nil
}

func (c channel[T]) consume(sink *Sink) error {
	for sink.More() {
		seen, limit := sink.Stride()
		for seen.Count < limit {
			item, open := <-c // what range does
			if !open {
				sink.Record(seen)
				return nil
			}
			seen = Add(seen, item)
		}
		sink.Record(seen)
	}
	return nil
}

// produceUntil heeds ctx as a pool does. A select with two cases costs far more than a send, so it is kept for when
// the channel is full.
func (c channel[T]) produceUntil(ctx context.Context, src *Source) error {
	for src.More() {
		for serial, end := src.Stride(); serial < end; serial++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			item := Make[T](serial)
			select {
			case c <- item:
			default:
				select {
				case c <- item:
				case <-ctx.Done():
					return ctx.Err()
				}
			}
		}
	}
	return nil
}

// consumeUntil is produceUntil's twin.
func (c channel[T]) consumeUntil(ctx context.Context, sink *Sink) error {
	for sink.More() {
		seen, limit := sink.Stride()
		for seen.Count < limit {
			if err := ctx.Err(); err != nil {
				return err
			}
			var item T
			var open bool
			select {
			case item, open = <-c:
			default:
				select {
				case item, open = <-c:
				case <-ctx.Done():
				}
			}
			if !open {
				sink.Record(seen)
				return ctx.Err()
			}
			seen = Add(seen, item)
		}
		sink.Record(seen)
	}
	return nil
}

func (c channel[T]) exchange(replies channel[T], src *Source, sink *Sink) error {
	for src.More() {
		c <- Next[T](src)
		Take(sink, <-replies)
	}
	return nil
}

func (c channel[T]) serve(replies channel[T]) error {
	for item := range c {
		replies <- item
	}
	return nil
}

func openSliceChannel[T Item](spec Spec) Queue {
	full := make(chan []T, max(1, spec.Buffer()/spec.Batch))
	spare := make(chan []T, cap(full)+spec.Producers+spec.Consumers)
	return Queue{
		Produce: func(src *Source) error {
			for src.More() {
				var buf []T
				select {
				case buf = <-spare:
				default:
					buf = make([]T, spec.Batch)
				}
				full <- fill(src, buf)
			}
			return nil
		},
		Consume: func(sink *Sink) error {
			for items := range full {
				takeAll(sink, items)
				select {
				case spare <- items:
				default:
				}
			}
			return nil
		},
		Close: func() { close(full) },
	}
}
