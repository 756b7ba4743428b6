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
	over := func(opts ...pools.Option) (*pools.Pool[T], error) { return pools.Over(bag, opts...) }
	return workload.Bag[T]{Queue: dtreeLoops[T]{bag}.loops(), Over: over}, err
}

//loopgen:loops handles
type dtreeLoops[T workload.Item] struct{ queue *dtree.Bag[T] }
