package scal

import (
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

const (
	// listRun and heapRun are enough calls to repay the cache misses of moving to a partial. A heap has more lines.
	listRun = 128
	heapRun = 256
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

// pushInRun reports whether it added item. It does not wait for a heap, whose holder may take long.
func (h *handle[T]) pushInRun(item T) bool {
	if heaps := h.bag.heaps; heaps != nil {
		return heaps[h.run.at].tryPush(item, &h.spares)
	}
	h.bag.partials[h.run.at].Push(item, &h.spares)
	return true
}

// popInRun does not wait for a heap either.
func (h *handle[T]) popInRun() (T, bool) {
	if heaps := h.bag.heaps; heaps != nil {
		return heaps[h.run.at].tryPop(&h.spares)
	}
	return h.bag.partials[h.run.at].Pop(&h.spares)
}

// stayAt begins a run with the call that has just used the given partial.
func (h *handle[T]) stayAt(at int) {
	b, r := h.bag, &h.run
	if b.runLength == 1 {
		return
	}
	if r.calls >= probeEvery()*len(b.partials) {
		r.calls = 0
		b.probe()
	}
	if r.left = 0; b.heat.Load() != 0 {
		r.at, r.left, r.clashes = at, b.runLength-1, h.spares.Clashes
	}
}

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
