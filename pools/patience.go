package pools

import (
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

// An effort is how far a call goes when it cannot succeed at once.
type effort uint8

const (
	glance effort = iota // give up, perhaps wrongly
	linger               // glance for some microseconds, if that has paid lately
	verify               // give up only if the pool is empty, or full
	wait                 // linger, then sleep
)

// awake returns the part of e that does not sleep.
func (e effort) awake() effort {
	if e == wait {
		return linger
	}
	return e
}

// A handle that has moved many items since it last gave up lingers longer: going to sleep would also put it and its
// partners in low gear. The time stays a small part of what those items took.
const (
	minPauses      = 64
	maxPauses      = 1024
	itemsPerPause  = 8
	pausesPerCheck = 16
)

// patience is a handle's record of lingering.
type patience struct {
	gamble spin.Gamble
	since  uint64 // the handle's count of items when it last gave up
}

// linger repeats try for a while, and reports whether it succeeded. items is the handle's count.
func (p *patience) linger(items uint64, try func() bool) bool {
	if p.gamble.Worth() {
		budget := sched.Scale(int(min(minPauses+(items-p.since)/itemsPerPause, maxPauses)), 1)
		for spent, pause := 0, 1; spent < budget; spent, pause = spent+pause, min(2*pause, pausesPerCheck) {
			if spin.For(pause); try() {
				p.gamble.Settle(true)
				return true
			}
		}
		p.gamble.Settle(false)
	}
	p.since = items
	return false
}
