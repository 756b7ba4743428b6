package catalog

import (
	"slices"
	"strings"

	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/scal"
)

// A scalSetup is a Config together with the choice of constructor.
type scalSetup struct {
	order workload.Order
	scal.Config
}

func scalContenders() []workload.Contender {
	return slices.Concat(
		scalVariants("scal-queue", workload.OldestFirst),
		scalVariants("scal-stack", workload.YoungestFirst),
		scalVariants("scal-priority", workload.LeastFirst),
	)
}

func scalVariants(name string, order workload.Order) []workload.Contender {
	family := workload.Family[scalSetup]{
		Word: openScal[uint64], Pointer: openScal[*byte], Wide: openScal[workload.Wide], Order: order,
	}
	with := func(cfg scal.Config) scalSetup { return scalSetup{order, cfg} }
	all := slices.Concat(
		family.Both(name, with(scal.Config{})),
		family.Raw(name+"-k1", with(scal.Config{K: 1})),
		family.Raw(name+"-k64", with(scal.Config{K: 64})),
		family.Raw(name+"-adaptive", with(scal.Config{Adaptive: true})),
		family.Sweep(name+"-k2", with(scal.Config{K: 2})),
		family.Sweep(name+"-k4", with(scal.Config{K: 4})),
		family.Sweep(name+"-k8", with(scal.Config{K: 8})),
		family.Sweep(name+"-k16", with(scal.Config{K: 16})),
		family.Sweep(name+"-d3", with(scal.Config{D: 3})),
	)
	if order != workload.LeastFirst { // whose partials are always locked
		all = append(all, family.Raw(name+"-locked", with(scal.Config{Locked: true}))...)
	}
	for s := scal.Perfect; s <= scal.PerCPU; s++ {
		all = append(all, family.Raw(name+"-"+strings.ToLower(s.String()), with(scal.Config{Select: s}))...)
	}
	return all
}

func newScal[T workload.Item](setup scalSetup) (*scal.Bag[T], error) {
	switch setup.order {
	case workload.YoungestFirst:
		return scal.NewStack[T](setup.Config)
	case workload.LeastFirst:
		return scal.NewPriorityQueue(workload.Least[T], setup.Config)
	default:
		return scal.NewQueue[T](setup.Config)
	}
}

func openScal[T workload.Item](setup scalSetup) (workload.Bag[T], error) {
	bag, err := newScal[T](setup)
	over := func(opts ...pools.Option) (*pools.Pool[T], error) { return pools.Over(bag, opts...) }
	return workload.Bag[T]{Queue: scalLoops[T]{bag}.loops(), Over: over}, err
}

//loopgen:loops handles
type scalLoops[T workload.Item] struct{ queue *scal.Bag[T] }
