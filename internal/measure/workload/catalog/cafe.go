package catalog

import (
	"slices"

	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/cafe"
)

func cafeContenders() []workload.Contender {
	family := workload.Family[cafe.Config]{
		Word: openCafe[uint64], Pointer: openCafe[*byte], Wide: openCafe[workload.Wide],
	}
	return slices.Concat(
		family.Both("cafe", cafe.Config{}),
		family.Raw("cafe-fairness1", cafe.Config{Fairness: 1}),
		family.Raw("cafe-fairness255", cafe.Config{Fairness: 255}),
		family.Raw("cafe-partitions2", cafe.Config{Partitions: 2}),
		family.Sweep("cafe-height3", cafe.Config{Fairness: 1<<4 - 1}),
		family.Sweep("cafe-height7", cafe.Config{Fairness: 1<<8 - 1}),
		family.Sweep("cafe-height10", cafe.Config{Fairness: 1<<11 - 1}),
		family.Sweep("cafe-height13", cafe.Config{Fairness: 1<<14 - 1}),
		family.Sweep("cafe-height17", cafe.Config{Fairness: 1<<18 - 1}),
		family.Sweep("cafe-trials1", cafe.Config{Trials: 1}),
		family.Sweep("cafe-trials4", cafe.Config{Trials: 4}),
		family.Sweep("cafe-trials64", cafe.Config{Trials: 64}),
	)
}

func openCafe[T workload.Item](cfg cafe.Config) (workload.Bag[T], error) {
	bag, err := cafe.New[T](cfg)
	over := func(opts ...pools.Option) (*pools.Pool[T], error) { return pools.Over(bag, opts...) }
	return workload.Bag[T]{Queue: cafeLoops[T]{bag}.loops(), Over: over}, err
}

//loopgen:loops handles
type cafeLoops[T workload.Item] struct{ queue *cafe.Bag[T] }
