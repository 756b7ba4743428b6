package pools

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/topology"
)

// growth decides when a pool leaves its ring for SALSA. SALSA costs some kilobytes and thousands of slow calls to
// start, and a sleep there costs more than in the ring. So it pays for a long flow with room to run ahead.
type growth struct {
	settings
	// handles is set by whoever makes a producer.
	handles atomics.Word
	// passed and sleeps are the ring's counts when the present trial began. They belong to the tail's lock.
	passed, sleeps uint64
}

// A threshold is the least capacity at which SALSA is faster than the ring, and the items of a trial.
type threshold struct {
	capacity int
	trial    uint64
}

var (
	forCalls   = threshold{capacity: 4096, trial: 256 << 10}
	forHandles = threshold{capacity: 256, trial: 4 << 10}
)

const (
	itemsPerSleep = 16 // fewer are a trickle
	// Without heavy fences SALSA is no faster than the ring, until more than fewProcs meet at the ring's locks.
	fewProcs = 4
	// In the ring an item waits for all before it, and after the move for up to three of SALSA's turns. Together that
	// must stay within promise 8, which it does at any backlog up to fairCapacity.
	fairCapacity = 2048
	fairBacklog  = 1024
)

// Outgrown implements ring.Owner.
func (g *growth) Outgrown(passed, held, sleeps uint64) bool {
	if g.growAt != 0 {
		return passed+held >= g.growAt
	}
	least := forCalls
	if g.handles.Load() != 0 {
		if least = forHandles; g.capacity > fairCapacity && held >= fairBacklog {
			return true
		}
	}
	if g.capacity < least.capacity || passed < forHandles.trial {
		return false
	}
	fenced, flow := atomics.HeavyFenceReady(), passed-g.passed // asking early sets the fence up in time
	if flow < least.trial {
		return false
	}
	if (sleeps-g.sleeps)*itemsPerSleep <= flow && (fenced || sched.Procs() > fewProcs) {
		return true
	}
	g.passed, g.sleeps = passed, sleeps
	return false
}

// expectProducer prepares for a new producer, whose items must not wait behind a long backlog.
func (p *Pool[T]) expectProducer() {
	if g := &p.growth; p.bagged.Load() == nil {
		if g.handles.Store(1); g.capacity > fairCapacity && p.ring.Len() >= fairBacklog {
			p.grow()
		}
	}
}

// expectConsumer prepares for a new consumer. Only SALSA can put a long backlog on that one's node.
func (p *Pool[T]) expectConsumer() {
	if p.growth.capacity > fairCapacity && len(topology.Get().Nodes) > 1 {
		p.grow()
	}
}

// grow moves the items from the ring to a new bag, unless that has been done or the pool is closed. They become those
// of one producer. It reports whether the pool has a bag.
func (p *Pool[T]) grow() bool {
	if p.bagged.Load() != nil {
		return true
	}
	b := newBagged[T](p.growth.capacity)
	var err error
	if b.salsa, err = salsacore.New[T](salsacore.Options{Capacity: int(b.ledger.capacity), Shuffle: true}); err != nil {
		panic(err) // only a chunk size can be refused, and this asks for none
	}
	mover := b.newPutter(nil)
	defer mover.Release()
	p.ring.Retire(func(items []T) {
		for len(items) > 0 {
			n, _ := mover.try(items, true, 0) // the bag is open, and has the ring's capacity
			items = items[n:]
		}
	}, func() { p.bagged.Store(b) })
	return p.bagged.Load() != nil
}
