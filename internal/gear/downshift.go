package gear

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// A Downshift brings any number of gears down with at most one heavy fence. The zero Downshift is ready, and it can
// be used again after Finish.
type Downshift struct {
	open []request
}

type request struct {
	gear  *Gear
	state uint64
}

// Ask adds g to the gears whose owners' stores the caller must see.
func (d *Downshift) Ask(g *Gear) {
	for {
		state := g.state.Load()
		switch state & modes {
		case disturbed:
			return
		case low:
			if g.state.CompareAndSwap(state, state|disturbed) {
				return
			}
		case high:
			g.state.CompareAndSwap(state, state&^modes|asked)
		case asked:
			d.open = append(d.open, request{g, state})
			return
		}
	}
}

// Finish returns when the caller can see every store that the owners made before Ask, and reports whether that
// took a heavy fence.
func (d *Downshift) Finish() (heavy bool) {
	if len(d.open) == 0 {
		return false
	}
	waiting := d.open
	heavy = Await(func() bool {
		for len(waiting) > 0 && waiting[0].gear.state.Load() != waiting[0].state {
			waiting = waiting[1:]
		}
		return len(waiting) == 0
	})
	for _, r := range waiting {
		r.gear.answer(r.state)
	}
	clear(d.open)
	d.open = d.open[:0]
	return heavy
}

// Await gives an owner in high gear a moment to answer, which a running one does within a cache miss or two.
// Failing that it pays a heavy fence, and reports so.
func Await(answered func() bool) (heavy bool) {
	for range sched.Scale(24, 1) {
		if answered() {
			return false
		}
		atomics.Pause()
	}
	atomics.HeavyFence()
	return true
}
