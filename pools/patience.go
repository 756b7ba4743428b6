package pools

import (
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

// Lingering pays only in a flow. Where items come one by one, as in request and reply, sleeping is faster: the
// partner then runs on the same core. The longer the flow has been, the longer a handle lingers, since sleeping also
// puts it and its partners in low gear; but that time stays a small part of what the items took.
const (
	minFlow       = 16 // items since the handle last ran dry
	itemsPerPause = 8
	maxPauses     = 4096 // about as long as it takes to wake a core
	// Each look takes a cache line from the partner, so looks are over a microsecond apart.
	pausesPerLook = 64
)

// patience is a handle's record of lingering.
type patience struct {
	gamble spin.Gamble
	// The handle's count of items when it last ran dry, and when it last gave up.
	dry, since uint64
}

// linger repeats try for a while, or until it succeeds. items is the handle's count.
func (p *patience) linger(items uint64, try func() bool) {
	flowing := items-p.dry >= uint64(sched.Scale(minFlow, 2))
	if p.dry = items; flowing && p.gamble.Worth() {
		budget := sched.Scale(int(min(2*pausesPerLook+(items-p.since)/itemsPerPause, maxPauses)), 1)
		for ; budget > 0; budget -= pausesPerLook {
			if spin.For(pausesPerLook); try() {
				p.gamble.Settle(true)
				return
			}
		}
		p.gamble.Settle(false)
	}
	p.since = items
}
