package rivals

import (
	"context"
	"sync/atomic"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/measure/peers/rivals/baselines"
	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/pools"
)

// Baselines returns bare SALSA, then what its thesis compares it with. All the forms of SALSA run the same loops.
func Baselines() []workload.Contender {
	return []workload.Contender{
		baseline("salsa", openSalsa(salsacore.Options{})),
		baseline("salsa-cas", openSalsa(salsacore.Options{CASPerItem: true})),
		baseline("salsa-unbalanced", openSalsa(salsacore.Options{NoBalancing: true})),
		baseline("concbag", openBags),
		baseline("ws-queues", openStealing(baselines.NewStealingQueues)),
		baseline("ws-stacks", openStealing(baselines.NewStealingStacks)),
		baseline("ms-queue", openStealing(func(int) *baselines.Stealing { return baselines.NewQueue() })),
	}
}

// An opener is a Contender's Open.
type opener = func(context.Context, workload.Spec) (workload.Queue, error)

func baseline(name string, open opener) workload.Contender {
	return workload.Contender{
		Name: name, Group: workload.Bags, Open: open,
		Supports: func(spec workload.Spec) bool { return spec.Kind == workload.WordItems && spec.NeedsNoPool() },
	}
}

// padded gives a bare handle cache lines of its own.
type padded[H any] struct {
	_      atomics.Pad
	handle H
	_      atomics.Pad
}

func salsaProducer(bag *salsacore.Bag[uint64]) *salsacore.Producer[uint64] {
	p := &padded[salsacore.Producer[uint64]]{handle: bag.NewProducer()}
	return &p.handle
}

func salsaConsumer(bag *salsacore.Bag[uint64]) *salsacore.Consumer[uint64] {
	c := new(padded[salsacore.Consumer[uint64]])
	bag.InitConsumer(&c.handle)
	return &c.handle
}

func openSalsa(options salsacore.Options) opener {
	return func(context.Context, workload.Spec) (workload.Queue, error) {
		bag, err := salsacore.New[uint64](options)
		return salsaLoops(bag), err
	}
}

func salsaLoops(bag *salsacore.Bag[uint64]) workload.Queue {
	return workload.Queue{
		Produce: func(src *workload.Source) error {
			producer := salsaProducer(bag)
			defer producer.Release()
			for src.More() {
				for serial, end := src.Stride(); serial < end; serial++ {
					producer.Put(workload.Make[uint64](serial))
				}
			}
			return nil
		},
		Consume: func(sink *workload.Sink) error {
			consumer := salsaConsumer(bag)
			defer consumer.Release()
			for sink.More() {
				seen, limit := sink.Stride()
				for seen.Count < limit {
					item, ok := consumer.Get()
					if !ok {
						sink.Missed()
						break
					}
					seen = workload.Add(seen, item)
				}
				sink.Record(seen)
			}
			return nil
		},
		Exchange: func(src *workload.Source, sink *workload.Sink) error {
			producer, consumer := salsaProducer(bag), salsaConsumer(bag)
			defer producer.Release()
			defer consumer.Release()
			for src.More() {
				producer.Put(workload.Next[uint64](src))
				item, ok := consumer.Get()
				for ; !ok; item, ok = consumer.Get() {
					sink.Missed()
				}
				workload.Take(sink, item)
			}
			return nil
		},
		Stats: func() pools.Stats {
			steals, heavyFences, bytes := bag.Stats()
			return pools.Stats{Steals: steals, HeavyFences: heavyFences, Bytes: bytes}
		},
	}
}

// seats numbers the goroutines of one role as they arrive.
type seats struct{ taken atomic.Int32 }

func (s *seats) next() int { return int(s.taken.Add(1)) - 1 }

func openStealing(create func(consumers int) *baselines.Stealing) opener {
	return func(_ context.Context, spec workload.Spec) (workload.Queue, error) {
		if spec.Shape == workload.Alternate {
			return stealingLoops(create(spec.Producers)), nil
		}
		return stealingLoops(create(spec.Consumers)), nil
	}
}

func stealingLoops(pool *baselines.Stealing) workload.Queue {
	var producers, consumers seats
	return workload.Queue{
		Produce: func(src *workload.Source) error {
			handle := pool.Handle(producers.next())
			for src.More() {
				for serial, end := src.Stride(); serial < end; serial++ {
					handle.Put(workload.Make[uint64](serial))
				}
			}
			return nil
		},
		Consume: func(sink *workload.Sink) error {
			handle := pool.Handle(consumers.next())
			for sink.More() {
				seen, limit := sink.Stride()
				for seen.Count < limit {
					item, ok := handle.Get()
					if !ok {
						sink.Missed()
						break
					}
					seen = workload.Add(seen, item)
				}
				sink.Record(seen)
			}
			return nil
		},
		Exchange: func(src *workload.Source, sink *workload.Sink) error {
			handle := pool.Handle(producers.next())
			for src.More() {
				handle.Put(workload.Next[uint64](src))
				item, ok := handle.Get()
				for ; !ok; item, ok = handle.Get() {
					sink.Missed()
				}
				workload.Take(sink, item)
			}
			return nil
		},
	}
}

func openBags(_ context.Context, spec workload.Spec) (workload.Queue, error) {
	bags := baselines.NewBags(spec.Producers)
	var producers, consumers seats
	return workload.Queue{
		Produce: func(src *workload.Source) error {
			producer := bags.Producer(producers.next())
			for src.More() {
				for serial, end := src.Stride(); serial < end; serial++ {
					producer.Put(workload.Make[uint64](serial))
				}
			}
			return nil
		},
		Consume: func(sink *workload.Sink) error {
			consumer := bags.Consumer(consumers.next())
			for sink.More() {
				seen, limit := sink.Stride()
				for seen.Count < limit {
					item, ok := consumer.Get()
					if !ok {
						sink.Missed()
						break
					}
					seen = workload.Add(seen, item)
				}
				sink.Record(seen)
			}
			return nil
		},
		Exchange: func(src *workload.Source, sink *workload.Sink) error {
			seat := producers.next()
			producer, consumer := bags.Producer(seat), bags.Consumer(seat)
			for src.More() {
				producer.Put(workload.Next[uint64](src))
				item, ok := consumer.Get()
				for ; !ok; item, ok = consumer.Get() {
					sink.Missed()
				}
				workload.Take(sink, item)
			}
			return nil
		},
	}, nil
}
