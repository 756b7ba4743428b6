package ring

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

// This file is about speed alone: nothing in it decides what a call returns.
//
// A stream is fastest with each end on a core of its own, well apart. An end that follows the other closely takes its
// cache lines for every few items, and one that sleeps brings the other onto its own core. So an end that catches up
// spins until the other has a lead again. Items pay for that, so that a trickle burns no core, and after a spin during
// which the other end never moved, both do without for a while.
const (
	minFlow       = 2048 // items before the first spin, which a short life would not earn back
	minCapacity   = 16   // below it, sleeping is faster than the misses between two cores
	maxLead       = 256  // items
	pausesPerItem = 4    // about what a channel takes
	pausesPerLook = 16   // at first; each look takes a line from the other end
	maxPauses     = 4096 // about as long as it takes to wake a core
	// After spins in vain, so many items pass without.
	minPenalty, maxPenalty = 64, 1 << 16
)

// Below minCapacity a stream is fastest on one core, where each call wakes the next. So a call from another core stays
// away from an end that is in full flow. Items that take work move more slowly, and keep all their cores.
const (
	firstStandBy, lastStandBy = 64, 512 // pauses, doubled after each look
	pausesPerSleep            = 32      // about what an item takes if it is slept for
)

// patience is an end's record of spinning. It belongs to the end's lock.
type patience struct {
	paid uint64 // the position up to which items have been spent
	// seen is the other end's position at the last look, or 0 if a call has slept since. If it has changed without a
	// sleep, the other end is running beside this one.
	seen uint64
}

// mood is what the two ends' spins have in common, since each gains only if the other stays awake too. Anyone writes it.
type mood struct {
	penalty atomics.Word
	shy     atomics.Word // the head's position before which nobody spins
}

func (r *Ring[T]) lingers(c *cursor) bool {
	return r.capacity >= minCapacity && c.position() >= minFlow
}

// linger may let go of the end's lock for a while, until the other end is further ahead. Unless the call may wait, it
// does so only if there is something to move already.
func (r *Ring[T]) linger(c, other *cursor, wait bool) {
	c.linger(other, &r.mood, &r.state, min(r.capacity/3, maxLead), wait)
}

func (c *cursor) linger(other *cursor, m *mood, state *atomics.Word, lead uint64, wait bool) {
	own, first := c.position(), other.published()
	beside := c.seen != 0 && c.seen != first
	c.seen = first
	if reach := distance(own, first+c.slack); reach >= lead || reach == 0 && !wait {
		return
	}
	if min(own, first) < m.shy.Load() {
		if !beside {
			return
		}
		m.shy.StoreRelaxed(0)
	}
	budget := uint64(sched.Scale(int(min(distance(c.paid, own), maxPauses/pausesPerItem)*pausesPerItem), 0))
	if budget < pausesPerLook {
		return
	}

	c.paid = own // all at once, so that a second goroutine at this end sleeps, and frees its core for the other end
	c.Unlock()
	var spent uint64
	for look, seen := uint64(pausesPerLook), first; spent < budget && state.Load() == open; {
		spin.For(int(look))
		spent += look
		now := other.published()
		reach := distance(c.published(), now+c.slack)
		if reach >= lead || (reach > 0 || !wait) && (now-seen)*pausesPerItem < look {
			break // far enough ahead, or too slow to be worth waiting for
		}
		look, seen = min(2*look, max(lead/4, pausesPerLook)), now
	}
	c.Lock()
	c.paid -= distance(spent, budget) / pausesPerItem

	if penalty := m.penalty.Load(); other.published() == first {
		penalty = min(max(2*penalty, 2*spent, minPenalty), maxPenalty)
		m.penalty.StoreRelaxed(penalty)
		m.shy.StoreRelaxed(min(own, first) + penalty)
	} else if penalty != 0 {
		m.penalty.StoreRelaxed(penalty / 2)
	}
}

// collide takes the lock of an end for a put or a get that has found it taken.
//
//go:noinline
func (r *Ring[T]) collide(c *cursor, wait bool) {
	if long := large[T](); long || !wait || r.capacity >= uint64(sched.Scale(minCapacity, 0)) {
		c.contend(long)
		return
	}
	c.standBy()
	c.Lock()
}

// standBy spins while the end is in full flow, up to a limit.
func (c *cursor) standBy() {
	for look, seen := uint64(firstStandBy), c.published(); look <= lastStandBy; look *= 2 {
		spin.For(int(look))
		now := c.published()
		if (now-seen)*pausesPerSleep < look {
			return
		}
		seen = now
	}
}
