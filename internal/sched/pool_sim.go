//go:build shoalsim

package sched

import (
	"sync"

	"github.com/shoal/shoal/internal/verify/sim"
)

// A Pool is a sync.Pool. In a simulation it returns the latest value that was put during the same run.
type Pool struct {
	New func() any

	real sync.Pool
	run  uint64
	idle []idleValue
}

type idleValue struct {
	value any
	trail sim.Trail
}

// Get returns a value that was put, or else a new one.
func (p *Pool) Get() (value any) {
	if t := sim.Current(); t == nil {
		value = p.real.Get()
	} else if last := len(p.idle) - 1; last >= 0 && p.run == t.Run() {
		t.Follow(p.idle[last].trail)
		value, p.idle = p.idle[last].value, p.idle[:last]
	}
	if value == nil && p.New != nil {
		return p.New()
	}
	return value
}

// Put offers a value to a later Get.
func (p *Pool) Put(value any) {
	t := sim.Current()
	if t == nil {
		p.real.Put(value)
		return
	}
	if p.run != t.Run() {
		p.run, p.idle = t.Run(), nil
	}
	p.idle = append(p.idle, idleValue{value, t.Leave()})
}
