//go:build shoalsim

package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"

	"github.com/shoal/shoal/internal/spin"
	"github.com/shoal/shoal/internal/topology"
	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/pools"
)

// An experiment is one pool on one machine.
type experiment struct {
	subject subject
	machine machine
	costs   costs
	blame   blame // if not nil, receives the counts by place
}

// A result is what happened between the warm-up and the end.
type result struct {
	counts
	puts, gets int
	ticks      int64
}

func (r result) perItem(count int) float64 { return 2 * float64(count) / float64(r.puts+r.gets) }

// A flow is an experiment in progress. Simulated threads run one at a time, so it needs no lock.
type flow struct {
	experiment
	result
	caches *caches
	// arrived has an element for each put so far. An item is its index.
	arrived []bool
	// Counting goes on while got is at least from and less than to.
	got, from, to int
	producing     int
}

// warmUp returns how many items pass before counting begins.
func (e experiment) warmUp() int {
	const (
		least     = 40 << 10 // a new pool takes some tens of thousands of items to settle, also on a small machine
		slowShare = 8        // the items of slow producers take many times as long to simulate
	)
	items := e.subject.warmUp * e.machine.consumers()
	switch {
	case e.subject.warmUp < longWarmUp:
		return items
	case e.costs.work > 0:
		items /= slowShare
	}
	return max(items, least)
}

func (e experiment) run() (result, error) {
	m := e.machine
	warmUp := e.warmUp()
	f := &flow{experiment: e, caches: newCaches(m), from: warmUp, to: 3 * warmUp, producing: m.producers()}

	nodes := make([]int, m.nodes)
	for i := range nodes {
		nodes[i] = i
	}
	defer topology.Override(nodes, nil, func() int { return m.nodeOf(max(sim.ID()-1, 0)) })()

	err := sim.Timed(
		sim.Config{Procs: m.threads, FullScale: true, MaxSteps: math.MaxInt32},
		sim.Timing{Access: f.observe, Pause: e.costs.pause, Wake: e.costs.wake, Turn: e.costs.turn},
		f.scenario,
	)
	if err == nil && f.got != len(f.arrived) {
		err = fmt.Errorf("%d of %d items were lost", len(f.arrived)-f.got, len(f.arrived))
	}
	if err != nil {
		return result{}, fmt.Errorf("%s, %d threads on %d nodes: %w", e.subject.name, m.threads, m.nodes, err)
	}
	return f.result, nil
}

func (f *flow) scenario() {
	// A new object at an old address would inherit the holders of its lines.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	pool, err := f.subject.open()
	if err != nil {
		sim.Failf("%v", err)
	}
	for i := range f.machine.producers() {
		if sim.Go(func() { f.produce(pool) }); i < f.machine.consumers() {
			sim.Go(func() { f.consume(pool) })
		}
	}
	sim.Wait()
}

func (f *flow) counting() bool { return f.from <= f.got && f.got < f.to }

func (f *flow) produce(pool instance) {
	for put := pool.newPut(); f.got < f.to; {
		f.holdBack()
		spin.For(f.costs.work)
		f.arrived = append(f.arrived, false)
		if err := put(context.Background(), uint64(len(f.arrived)-1)); err != nil {
			sim.Failf("put: %v", err)
		}
		if f.counting() {
			f.puts++
		}
	}
	if f.producing--; f.producing == 0 {
		pool.close()
	}
}

// holdBack keeps the backlog from growing without end, which would be no steady flow.
func (f *flow) holdBack() {
	const pauses = 100
	for len(f.arrived)-f.got > f.from/2 && f.got < f.to {
		spin.For(pauses)
		sim.Step()
	}
}

func (f *flow) consume(pool instance) {
	for get := pool.newGet(); ; f.got++ {
		item, err := get(context.Background())
		switch {
		case errors.Is(err, pools.ErrClosed):
			return
		case err != nil:
			sim.Failf("get: %v", err)
		case item >= uint64(len(f.arrived)) || f.arrived[item]:
			sim.Failf("item %d arrived more often than it was put", item)
		}
		f.arrived[item] = true
		if f.counting() {
			f.gets++
		}
		switch f.got {
		case f.from - 1:
			f.ticks = -sim.Ticks()
		case f.to - 1:
			f.ticks += sim.Ticks()
		}
	}
}

func (f *flow) observe(a sim.Access) (ticks int) {
	// The simulator's thread 0 only makes the pool. And items are written one by one: a longer write is SALSA telling
	// the race check that a chunk is free, which touches nothing.
	if a.Thread == 0 || a.Kind == sim.Write && a.Size > itemBytes {
		return 0
	}
	a.Thread--
	n := f.caches.access(a)
	if n == (counts{}) {
		return 0
	}
	if f.counting() {
		f.add(n)
		if f.blame != nil {
			f.blame.add(n)
		}
	}
	return f.costs.of(n)
}
