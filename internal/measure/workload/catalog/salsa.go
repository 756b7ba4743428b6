package catalog

import (
	"slices"

	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/salsa"
)

func salsaContenders() []workload.Contender {
	family := workload.Family[salsa.Config]{
		Word: openSalsa[uint64], Pointer: openSalsa[*byte], Wide: openSalsa[workload.Wide],
	}
	return slices.Concat(
		family.Both("salsa", salsa.Config{}),
		family.Sweep("salsa-chunk16", salsa.Config{ChunkSize: 16}),
		family.Sweep("salsa-chunk128", salsa.Config{ChunkSize: 128}),
		family.Sweep("salsa-chunk1024", salsa.Config{ChunkSize: 1024}),
		family.Sweep("salsa-chunk8192", salsa.Config{ChunkSize: 8192}),
		family.Sweep("salsa-chunk65536", salsa.Config{ChunkSize: 65536}),
	)
}

func openSalsa[T workload.Item](cfg salsa.Config) (workload.Bag[T], error) {
	bag, err := salsa.New[T](cfg)
	return workload.Bag[T]{
		Produce: func(src *workload.Source) {
			producer := bag.NewProducer()
			defer producer.Release()
			for src.More() {
				for serial, end := src.Stride(); serial < end; serial++ {
					producer.Put(workload.Make[T](serial))
				}
			}
		},
		Consume: func(sink *workload.Sink) {
			consumer := bag.NewConsumer()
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
