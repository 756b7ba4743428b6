package scal

import (
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

const (
	// runLength is enough calls to repay the cache misses of moving to a partial.
	runLength = 256
	// probePauses outlasts one call on another core, cache misses included.
	probePauses = 32
	// fullHeat is how many probes in a row must see no other call before a bag is calm again. One is not enough,
	// since the faster side of a busy bag is often idle.
	fullHeat = 4
)

// probeEvery returns how many calls a handle makes between probes, for each partial that a probe reads.
func probeEvery() int { return sched.Scale(128, 1) }

// A run is a handle's stay at one partial.
//
// When several cores use a bag at full speed, a new partial for each call means cache misses that cost several times
// the call itself. So DRandom then keeps each choice for many calls, and gives up that much order. At all other
// times a run is one call long.
type run struct {
	at      int // the partial
	left    int // calls still to go there
	clashes int // the handle's count when the run began
	calls   int // since the last probe
}

// staying counts a call, and reports whether it belongs to the current run. A clash ends a run, since the handle
// has company.
func (h *handle[T]) staying() bool {
	r := &h.run
	r.calls++
	if r.left == 0 || r.clashes != h.spares.Clashes {
		return false
	}
	r.left--
	return true
}

// stayAt begins a run with the call that has just used the given partial.
func (h *handle[T]) stayAt(at int) {
	b, r := h.bag, &h.run
	if !b.runs {
		return
	}
	if r.calls >= probeEvery()*len(b.partials) {
		r.calls = 0
		b.probe()
	}
	if r.left = 0; b.hot() {
		r.at, r.left, r.clashes = at, sched.Scale(runLength, 2)-1, h.spares.Clashes
	}
}

func (b *Bag[T]) hot() bool { return b.heat.Load() != 0 }

// probe watches the partials for less than a microsecond. The bag is hot if another goroutine uses one meanwhile.
func (b *Bag[T]) probe() {
	before := b.served()
	spin.For(probePauses)
	switch heat := b.heat.Load(); {
	case b.served() != before:
		if heat != fullHeat {
			b.heat.Store(fullHeat)
		}
	case heat != 0:
		b.heat.CompareAndSwap(heat, heat-1)
	}
}

func (b *Bag[T]) served() (calls uint64) {
	for _, p := range b.partials {
		calls += p.Pushes() + p.Pops()
	}
	return calls
}
