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
	over := func(opts ...pools.Option) (*pools.Pool[T], error) { return pools.Over(bag, opts...) }
	return workload.Bag[T]{Queue: cdmaLoops[T]{bag}.loops(), Over: over}, err
}

//loopgen:loops handles
type cdmaLoops[T workload.Item] struct{ queue *cdma.Bag[T] }
