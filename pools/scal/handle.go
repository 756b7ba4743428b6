package scal

import (
	"math/rand/v2"

	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/lists"
	"github.com/shoal/shoal/internal/sched"
)

// A handle is what producers and consumers have in common: above all, the select functions that they share.
type handle[T any] struct {
	guard  guard.Handle
	bag    *Bag[T]
	spares lists.Spares[T]
	random rand.PCG
	turn   uint // starts as the handle's number, and RoundRobin counts on from there
	run    run
	epoch  epoch
	_      atomics.Pad
}

func (h *handle[T]) open(b *Bag[T], made *atomics.Word) {
	h.guard, h.bag, h.spares, h.turn = guard.Open(), b, b.depot.Spares(), uint(made.Add(1)-1)
	h.random.Seed(sched.Random(), 0)
}

func (h *handle[T]) release() {
	if h.guard.Close() {
		h.spares.Release()
		*h = handle[T]{}
	}
}

// below returns a random number below k.
func (h *handle[T]) below(k int) int { return scaled(h.random.Uint64(), k) }

// scaled maps bits to a number below k by their upper half, without a division.
func scaled(bits uint64, k int) int { return int(bits >> 32 * uint64(k) >> 32) }

// blind returns one of the first k partials, for the select functions that look at nothing shared.
func (h *handle[T]) blind(k int) int {
	switch h.bag.selection {
	case Clock:
		return scaled(clock(), k)
	case Static:
		return int(h.turn % uint(k))
	case RoundRobin:
		h.turn++
		return int((h.turn - 1) % uint(k))
	case PerCPU:
		p := sched.Pin()
		sched.Unpin()
		return p % k
	default:
		return h.below(k)
	}
}

// clock scrambles the cycle counter. Many processors count in steps larger than 1, so that the counter modulo k, which
// the paper uses, would never choose some partials.
func clock() uint64 {
	if sched.Simulated {
		return sched.Random()
	}
	const goldenRatio = 0x9e3779b97f4a7c15
	return asm.Cycles() * goldenRatio
}

// A side is the end of the partials at which a handle works.
type side int

const (
	putting side = iota
	getting
)

// lightest is DRandom for a queue or a stack: the least loaded of some random partials among the first k.
func (h *handle[T]) lightest(k int, s side) int {
	best := h.below(k)
	if k == 1 {
		return best
	}
	least := h.bag.load(best, s)
	for range h.bag.choices - 1 {
		rival := h.below(k)
		if load := h.bag.load(rival, s); load < least {
			best, least = rival, load
		}
	}
	return best
}

// load is lower for a partial that is more due for a call from side s.
//
// A queue counts the calls that a partial has served. If puts and gets both keep those level, the i-th item of each
// partial is about as old as any other's, however long the partials are, and neither side reads the other's cache
// lines. A stack goes by length, and so does an adaptive queue, whose partials have served for different times.
func (b *Bag[T]) load(partial int, s side) int64 {
	switch p, counted := b.partials[partial], b.order == oldestFirst && b.span == nil; {
	case counted && s == putting:
		return int64(p.Pushes())
	case counted:
		return int64(p.Pops())
	case s == putting:
		return int64(p.Len())
	default:
		return -int64(p.Len())
	}
}
