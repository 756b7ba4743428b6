package scal

import (
	"time"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

const (
	// The mean rank error is about half of K x the length of a run in lists, and nearly all of it in heaps. These
	// lengths repay most of the cache misses of moving to a partial, and keep it near 100 on two cores.
	listRun = 40
	heapRun = 8
	// slowCall is the time from call to call at which those misses no longer matter.
	slowCall = 2 * time.Microsecond
	// probePauses outlasts one call on another core, cache misses included.
	probePauses = 32
	// fullHeat is how many probes in a row must see no other call before a bag is calm again. One is not enough,
	// since the faster side of a busy bag is often idle.
	fullHeat = 4
)

// timeEvery returns how many calls a handle makes between looks at the time.
func timeEvery() int { return sched.Scale(64, 1) }

// probeEvery returns how many brisk calls a handle makes between probes, for each partial that a probe reads.
func probeEvery() int { return sched.Scale(256, 16) }

// origin gives time.Since a reading of the monotonic clock to start from.
var origin = time.Now()

// A run is a handle's stay at one partial.
//
// When several cores use a bag at full speed, a new partial for each call means cache misses that cost several times
// the call itself. So DRandom then keeps each choice for some calls, and gives up that much order. At all other
// times a run is one call long.
type run struct {
	at       int           // the partial
	left     int           // calls still to go there
	meetings int           // the handle's count when the run began
	sign     *atomics.Word // that the handle has put up, or nil

	calls         int           // since timed
	timed         time.Duration // since origin
	brisk         bool          // whether the calls before that came faster than slowCall
	clashesBefore int           // the handle's count when timed
	unprobed      int           // brisk calls since the last probe
}

// meetings counts the times that the handle has had company at a partial, whether or not the calls overlapped.
func (h *handle[T]) meetings() int { return h.local.Clashes + h.local.Overrides }

// staying counts a call, and reports whether it belongs to the current run. A meeting ends a run.
func (h *handle[T]) staying() bool {
	r := &h.run
	r.calls++
	if r.left == 0 || r.meetings != h.meetings() {
		return false
	}
	r.left--
	return true
}

// nextRun returns how many calls should follow the one that is about to choose a partial.
func (h *handle[T]) nextRun() int {
	b, r := h.bag, &h.run
	if b.runLength == 1 {
		return 0
	}
	if r.calls >= timeEvery() {
		h.checkPace()
	}
	if !r.brisk || b.heat.Load() == 0 {
		return 0
	}
	return b.runLength - 1
}

// stayAt begins a run with the call that has just used the given partial.
func (h *handle[T]) stayAt(at, left int) {
	r := &h.run
	r.at, r.left, r.meetings = at, left, h.meetings()
	if left > 0 && h.bag.signs != nil {
		r.sign = h.bag.sign(at, h.side)
		r.sign.StoreRelaxed(r.sign.Load() | 1)
	}
}

// leave ends the run.
func (h *handle[T]) leave() {
	r := &h.run
	if r.left = 0; r.sign != nil {
		r.sign.StoreRelaxed(h.bag.count(r.at, h.side) << 1)
		r.sign = nil
	}
}

// sign returns the sign at one end of a list. Its lowest bit says that a run is under way there, or others would flock
// to a list that has just been found the most due. The rest is the list's count when the last run ended. Signs share
// cache lines, so a choice costs one miss, where reading the lists would cost two or more each.
//
// A sign only steers choices, so any handle may write it. One that is wrong is corrected by the next run there, or
// by the next single call.
func (b *Bag[T]) sign(partial int, s side) *atomics.Word {
	if b.order == oldestFirst {
		partial += int(s) * len(b.partials)
	}
	return &b.signs[partial]
}

func (b *Bag[T]) occupied(partial int, s side) bool {
	return b.signs != nil && b.sign(partial, s).Load()&1 != 0
}

// mendSign is for a single call that has chosen a list. Without it, a bag that has no runs any more would for ever avoid
// a list where a handle went idle in the middle of one. It writes seldom, since all handles read the signs.
func (b *Bag[T]) mendSign(partial int, s side) {
	if b.signs == nil {
		return
	}
	sign, count := b.sign(partial, s), b.count(partial, s)
	says := sign.Load()
	if off := int64(says>>1 - count); says&1 != 0 || max(off, -off) > int64(b.runLength) {
		sign.StoreRelaxed(count << 1)
	}
}

// checkPace learns whether the handle's calls are brisk, and if so, now and then, whether others overlap with them.
func (h *handle[T]) checkPace() {
	b, r := h.bag, &h.run
	var now time.Duration
	if !sched.Simulated { // whose runs must not depend on the time
		now = time.Since(origin)
	}
	if r.brisk = now-r.timed < b.slowCall*time.Duration(r.calls); r.brisk {
		r.unprobed += r.calls
		if h.local.Clashes != r.clashesBefore { // which says as much as a probe, and sooner
			b.heatUp()
		}
	}
	r.calls, r.timed, r.clashesBefore = 0, now, h.local.Clashes
	if r.unprobed >= probeEvery()*len(b.partials) {
		r.unprobed = 0
		b.probe()
	}
}

// probe watches the partials for about a microsecond. The bag is hot if another goroutine uses one meanwhile.
func (b *Bag[T]) probe() {
	before := b.glance()
	spin.For(probePauses)
	if b.glance() != before {
		b.heatUp()
	} else if heat := b.heat.Load(); heat != 0 {
		b.heat.CompareAndSwap(heat, heat-1)
	}
}

func (b *Bag[T]) heatUp() {
	if b.heat.Load() != fullHeat {
		b.heat.Store(fullHeat)
	}
}

// glance returns a number that nearly any calls on the partials change.
func (b *Bag[T]) glance() (sum uint64) {
	for _, p := range b.partials {
		version, _ := p.Probe()
		sum += version<<16 + p.Pushes() + p.Pops()
	}
	return sum
}
