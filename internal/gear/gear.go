// Package gear is a fence that costs its owner nothing for as long as nobody else needs it.
//
// Two goroutines that each store a word and then load the other's need a fence in between, or both may miss:
//
//	owner, all the time     anyone else, seldom
//	x.StoreRelease(1)       y.Store(1)
//	g.Fence()               d.Ask(g); d.Finish()
//	y.Load()                x.Load()
//
// In low gear Fence is a full fence, and the other side pays next to nothing. After thousands of calls that nobody
// asked about, the owner shifts to high gear, where Fence is one load, and the other side must pay a heavy fence.
// That shifts the gear down again, so heavy fences are rare under every workload.
//
// At least one side sees the other's store. If Ask finds low gear, an earlier stay in high gear ended with a fence
// that published x, and a later one begins with a compare-and-swap after which the owner sees y. Otherwise Finish
// returns only after a heavy fence, or after the owner has answered from a full fence of its own.
package gear

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
)

// A gear's state is a mode, and above it the number of upshifts so far, so that a request for one stay in high gear
// cannot end a later one.
const (
	low       = 0 // nobody has asked since the owner last looked
	high      = 1
	disturbed = 2    // low, and somebody has asked
	asked     = 4    // the owner may still be in high gear, until it answers or somebody pays a heavy fence
	modes     = 0xff // a whole byte, which takes one instruction to compare
	upshift   = modes + 1
)

// Calm returns how many undisturbed operations earn high gear. A downshift costs the owner twice that, and an item
// passes at most three gears, which keeps heavy fences below one per 1,000 items.
func Calm() int { return sched.Scale(2048, 1) }

// A Gear belongs to one goroutine at a time, its owner. The zero Gear is in low gear.
type Gear struct {
	// state goes from disturbed to low to high by the owner. Anyone takes it from low to disturbed, and from high
	// through asked to disturbed.
	state atomics.Word
	// fences counts the full fences since the owner last thought of shifting up. Only the owner uses it.
	fences int
}

// Fence orders the owner's earlier stores before its later loads, for those who use a Downshift.
func (g *Gear) Fence() {
	if !g.Light() {
		g.Full()
	}
}

// Light is the first half of Fence, for a fast path that makes no calls: if it reports false, call Full.
func (g *Gear) Light() bool {
	atomics.LightFence()
	return uint8(g.state.Load()) == high
}

// Hold is Full for an owner that is not ready to shift up.
func (g *Gear) Hold() {
	atomics.FullFence()
	g.listen()
}

// Full is the second half of Fence. It may also be called in high gear.
func (g *Gear) Full() {
	inline.Call(func() {
		g.Hold()
		g.countFence()
	})
}

// Store is a store to w and then Full. It is cheaper than the two, since the store is its own fence.
func (g *Gear) Store(w *atomics.Word, v uint64) {
	inline.Call(func() {
		w.Store(v)
		g.listen()
		g.countFence()
	})
}

// listen follows a full fence, and answers whoever has asked for one.
func (g *Gear) listen() {
	if state := g.state.Load(); state&asked != 0 {
		g.answer(state)
	}
}

func (g *Gear) countFence() {
	if g.fences++; g.fences >= Calm() {
		g.shiftUp()
	}
}

// shiftUp goes one step towards high gear.
func (g *Gear) shiftUp() {
	g.fences = 0
	switch state := g.state.Load(); state & modes {
	case disturbed:
		g.state.Store(state &^ modes)
	case low:
		if atomics.HeavyFenceReady() {
			g.state.CompareAndSwap(state, state+upshift+high)
		}
	}
}

// answer completes a request. The caller knows that the owner's stores from high gear are visible.
func (g *Gear) answer(request uint64) { g.state.CompareAndSwap(request, request&^modes|disturbed) }

// Low reports whether the owner is known to use full fences.
func (g *Gear) Low() bool { return g.state.Load()&(high|asked) == 0 }
