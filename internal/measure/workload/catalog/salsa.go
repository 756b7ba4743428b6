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
	over := func(opts ...pools.Option) (*pools.Pool[T], error) { return pools.Over(bag, opts...) }
	return workload.Bag[T]{Queue: salsaLoops[T]{bag}.loops(), Over: over}, err
}

//loopgen:loops handles
type salsaLoops[T workload.Item] struct{ queue *salsa.Bag[T] }
