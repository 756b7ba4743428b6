package rivals

import (
	"cmp"
	"context"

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

// A bareSalsa makes padded handles.
type bareSalsa struct{ *salsacore.Bag[uint64] }

func (b bareSalsa) NewProducer() *salsacore.Producer[uint64] {
	p := new(padded[salsacore.Producer[uint64]])
	b.InitProducer(&p.handle)
	return &p.handle
}

func (b bareSalsa) NewConsumer() *salsacore.Consumer[uint64] {
	c := new(padded[salsacore.Consumer[uint64]])
	b.InitConsumer(&c.handle)
	return &c.handle
}

//loopgen:loops handles
type salsaLoops struct{ queue bareSalsa }

func openSalsa(options salsacore.Options) opener {
	return func(context.Context, workload.Spec) (workload.Queue, error) {
		bag, err := salsacore.New[uint64](options)
		queue := salsaLoops{bareSalsa{bag}}.loops()
		queue.Stats = func() pools.Stats {
			steals, heavyFences, bytes := bag.Stats()
			return pools.Stats{Steals: steals, HeavyFences: heavyFences, Bytes: bytes}
		}
		return queue, err
	}
}

// stealingHandles has a handle for each goroutine. One that puts and gets in turn does both through the same.
type stealingHandles struct{ producers, consumers []*baselines.Handle }

func (h stealingHandles) Producer(seat int) *baselines.Handle { return h.producers[seat] }
func (h stealingHandles) Consumer(seat int) *baselines.Handle { return h.consumers[seat] }

//loopgen:loops seats
type stealingLoops struct{ queue stealingHandles }

func openStealing(create func(consumers int) *baselines.Stealing) opener {
	return func(_ context.Context, spec workload.Spec) (workload.Queue, error) {
		pool := create(cmp.Or(spec.Consumers, spec.Producers))
		handles := func(n int) (all []*baselines.Handle) {
			for seat := range n {
				all = append(all, pool.Handle(seat))
			}
			return all
		}
		h := stealingHandles{handles(spec.Producers), handles(spec.Consumers)}
		if spec.Shape == workload.Alternate {
			h.consumers = h.producers
		}
		return stealingLoops{h}.loops(), nil
	}
}

//loopgen:loops seats
type bagsLoops struct{ queue *baselines.Bags }

func openBags(_ context.Context, spec workload.Spec) (workload.Queue, error) {
	return bagsLoops{baselines.NewBags(spec.Producers)}.loops(), nil
}
