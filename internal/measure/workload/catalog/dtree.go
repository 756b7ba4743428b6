package catalog

import (
	"slices"

	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/dtree"
)

func dtreeContenders() []workload.Contender {
	family := workload.Family[dtree.Config]{
		Word: openDTree[uint64], Pointer: openDTree[*byte], Wide: openDTree[workload.Wide],
	}
	return slices.Concat(
		family.Both("dtree", dtree.Config{}),
		family.Both("dtree-local", dtree.Config{LocalBits: true}),
		family.Both("dtree-locked", dtree.Config{Locked: true}),
		family.Both("dtree-local-locked", dtree.Config{LocalBits: true, Locked: true}),
		family.Sweep("dtree-height1", dtree.Config{Height: 1}),
		family.Sweep("dtree-height2", dtree.Config{Height: 2}),
		family.Sweep("dtree-height4", dtree.Config{Height: 4}),
		family.Sweep("dtree-height8", dtree.Config{Height: 8}),
	)
}

func openDTree[T workload.Item](cfg dtree.Config) (workload.Bag[T], error) {
	bag, err := dtree.New[T](cfg)
	return workload.Bag[T]{
		Produce: func(src *workload.Source) {
			producer := bag.NewProducer()
			defer producer.Release()
			for src.More() {
				producer.Put(workload.Next[T](src))
			}
		},
		Consume: func(sink *workload.Sink) {
			consumer := bag.NewConsumer()
			defer consumer.Release()
			for sink.More() {
				if item, ok := consumer.Get(); ok {
					workload.Take(sink, item)
				} else {
					sink.Missed()
				}
			}
		},
		Exchange: func(src *workload.Source, sink *workload.Sink) {
			producer, consumer := bag.NewProducer(), bag.NewConsumer()
			defer producer.Release()
			defer consumer.Release()
			for src.More() {
				producer.Put(workload.Next[T](src))
				item, ok := consumer.Get()
				for ; !ok; item, ok = consumer.Get() {
					sink.Missed()
				}
				workload.Take(sink, item)
			}
		},
		Over: func(opts ...pools.Option) (*pools.Pool[T], error) { return pools.Over(bag, opts...) },
	}, err
}
