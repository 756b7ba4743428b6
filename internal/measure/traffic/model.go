//go:build shoalsim

package main

import "github.com/shoal/shoal/internal/verify/sim"

const (
	lineBytes  = 64
	itemBytes  = 8
	maxThreads = 64
)

// A machine has a core for each thread. Threads are numbered from 0; the even ones put, and the odd ones get.
// An odd number of threads is a funnel: thread 1 gets, and all others put.
type machine struct{ threads, nodes int }

func (m machine) pairs() int            { return m.threads / 2 }
func (m machine) nodeOf(thread int) int { return thread / 2 % m.nodes }

func funnel(producers int) machine { return machine{producers + 1, 1} }

func (m machine) consumers() int {
	if m.threads%2 == 1 {
		return 1
	}
	return m.pairs()
}

func (m machine) producers() int { return m.threads - m.consumers() }

func (m machine) valid() bool {
	return m.threads%2 == 0 && m.threads <= maxThreads && m.nodes >= 1 && m.nodes <= m.pairs()
}

// costs are lengths of time in ticks, on top of the one that each step takes.
type costs struct {
	update, move, crossing, heavyFence, pause, wake, turn int
	// work is how many pauses a producer takes to make an item.
	work int
}

var (
	// A turn is as long as a move, since a line cannot change hands more often than that.
	realistic = costs{update: 20, move: 100, crossing: 200, heavyFence: 10_000, pause: 100, wake: 10_000, turn: 100}
	lockstep  = costs{pause: 1, turn: 1}
)

// counts are the five things that the package comment defines.
type counts struct{ updates, failed, moves, crossings, interrupts int }

func (c counts) sum() int { return c.updates + c.failed + c.moves + c.crossings + c.interrupts }

func (c *counts) add(d counts) {
	c.updates += d.updates
	c.failed += d.failed
	c.moves += d.moves
	c.crossings += d.crossings
	c.interrupts += d.interrupts
}

// of returns how long one access takes. The lines of a long one travel together.
func (c costs) of(n counts) int {
	return n.updates*c.update + min(n.moves, 1)*c.move + min(n.crossings, 1)*c.crossing +
		min(n.interrupts, 1)*c.heavyFence
}

// A set has a bit for each thread. A funnel has one more than maxThreads.
type set struct{ low, high uint64 }

func only(thread int) set {
	if thread < 64 {
		return set{low: 1 << thread}
	}
	return set{high: 1 << (thread - 64)}
}

func (s set) with(t set) set    { return set{s.low | t.low, s.high | t.high} }
func (s set) meets(t set) bool  { return s.low&t.low|s.high&t.high != 0 }
func (s set) within(t set) bool { return t.with(s) == t }

// caches knows who holds each line.
type caches struct {
	holders   map[uintptr]set
	nodeMates []set // by thread
}

func newCaches(m machine) *caches {
	c := &caches{holders: map[uintptr]set{}, nodeMates: make([]set, m.threads)}
	for a := range m.threads {
		for b := range m.threads {
			if m.nodeOf(a) == m.nodeOf(b) {
				c.nodeMates[a] = c.nodeMates[a].with(only(b))
			}
		}
	}
	return c
}

// access applies one access, and returns what it caused.
func (c *caches) access(a sim.Access) (n counts) {
	switch a.Kind {
	case sim.HeavyFence:
		return counts{interrupts: len(c.nodeMates) - 1}
	case sim.FullFence:
		return counts{updates: 1}
	case sim.FailedUpdate:
		n = counts{updates: 1, failed: 1}
	case sim.Update, sim.Store:
		n = counts{updates: 1}
	case sim.Load, sim.Read, sim.Write, sim.StoreRelease, sim.StoreRelaxed:
	}
	for line := a.Addr / lineBytes; line <= (a.Addr+a.Size-1)/lineBytes; line++ {
		if a.Kind == sim.Load || a.Kind == sim.Read {
			c.read(a.Thread, line, &n)
		} else {
			c.write(a.Thread, line, &n)
		}
	}
	return n
}

func (c *caches) read(thread int, line uintptr, n *counts) {
	holders, self := c.holders[line], only(thread)
	if holders.meets(self) {
		return
	}
	c.holders[line] = holders.with(self)
	if holders != (set{}) {
		n.moves++
		if !holders.meets(c.nodeMates[thread]) {
			n.crossings++
		}
	}
}

func (c *caches) write(thread int, line uintptr, n *counts) {
	holders, self := c.holders[line], only(thread)
	if holders == self {
		return
	}
	c.holders[line] = self
	if holders != (set{}) {
		n.moves++
		if !holders.within(c.nodeMates[thread]) {
			n.crossings++
		}
	}
}
