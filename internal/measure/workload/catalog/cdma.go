package catalog

import (
	"slices"

	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/cdma"
)

func cdmaContenders() []workload.Contender {
	family := workload.Family[cdma.Config]{
		Word: openCDMA[uint64], Pointer: openCDMA[*byte], Wide: openCDMA[workload.Wide],
	}
	return slices.Concat(
		family.Both("cdma", cdma.Config{}),
		family.Both("cdma-fifo", cdma.Config{FIFO: true}),
		family.Both("cdma-bynode", cdma.Config{ByNode: true}),
		family.Sweep("cdma-period8", cdma.Config{Period: 8}),
		family.Sweep("cdma-period64", cdma.Config{Period: 64}),
		family.Sweep("cdma-period256", cdma.Config{Period: 256}),
		family.Sweep("cdma-period2048", cdma.Config{Period: 2048}),
		family.Sweep("cdma-dwell1", cdma.Config{Dwell: 1}),
		family.Sweep("cdma-dwell16", cdma.Config{Dwell: 16}),
		family.Sweep("cdma-dwell64", cdma.Config{Dwell: 64}),
		family.Sweep("cdma-dwell256", cdma.Config{Dwell: 256}),
		family.Sweep("cdma-dwell1024", cdma.Config{Dwell: 1024}),
	)
}

func openCDMA[T workload.Item](cfg cdma.Config) (workload.Bag[T], error) {
	bag, err := cdma.New[T](cfg)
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
