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
	local  lists.Local[T]
	random rand.PCG
	turn   uint // starts as the handle's number, and RoundRobin counts on from there
	side   side
	run    run
	epoch  epoch
	_      atomics.Pad
}

func (h *handle[T]) open(b *Bag[T], s side, made *atomics.Word) {
	h.side = s
	h.guard, h.bag, h.local, h.turn = guard.Open(), b, b.depot.NewLocal(b.partials), uint(made.Add(1)-1)
	h.random.Seed(sched.Random(), 0)
}

func (h *handle[T]) release() {
	if h.guard.Close() {
		h.leave()
		h.local.Release()
		*h = handle[T]{}
	}
}

// below returns a random number below k.
func (h *handle[T]) below(k int) int { return scaled(h.random.Uint64(), k) }

// belowBut returns a random number below k, which is at least 2, other than the given one.
func (h *handle[T]) belowBut(k, other int) int {
	n := h.below(k - 1)
	if n >= other {
		n++
	}
	return n
}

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
	const goldenRatio = 0x9e3779b97f4a7c15
	return cycles() * goldenRatio
}

func cycles() uint64 {
	if sched.Simulated {
		return sched.Random()
	}
	return asm.Cycles()
}

// A side is the end of the partials at which a handle works.
type side int

const (
	putting side = iota
	getting
)

// lightest is DRandom for a queue or a stack: the least loaded of some random partials among the first k.
func (h *handle[T]) lightest(k int, forRun bool) int {
	if k == 1 {
		return 0
	}
	b, s, best := h.bag, h.side, h.below(k)
	if b.occupied(best, s) {
		best = h.belowBut(k, best)
	}
	least := b.load(best, s, forRun)
	for range b.choices - 1 {
		rival := h.belowBut(k, best)
		if b.occupied(rival, s) {
			rival = h.belowBut(k, best)
		}
		if load := b.load(rival, s, forRun); load < least {
			best, least = rival, load
		}
	}
	if !forRun {
		b.mendSign(best, s)
	}
	return best
}

// load is lower for a partial that is more due for a call from side s. A choice for a run goes by the signs.
func (b *Bag[T]) load(partial int, s side, forRun bool) (load int64) {
	if forRun {
		load = int64(b.sign(partial, s).Load() >> 1)
	} else {
		load = int64(b.count(partial, s))
	}
	if b.order == youngestFirst && s == getting {
		load = -load
	}
	if b.occupied(partial, s) {
		load += 2 * int64(b.runLength)
	}
	return load
}

// count is what side s keeps level among the partials.
//
// A queue counts the calls that a partial has served. If puts and gets both keep those level, the i-th item of each
// partial is about as old as any other's, however long the partials are, and neither side reads the other's cache
// lines. A stack goes by length.
func (b *Bag[T]) count(partial int, s side) uint64 {
	switch p := b.partials[partial]; {
	case b.order != oldestFirst:
		return uint64(p.Len())
	case s == putting:
		return p.Pushes()
	default:
		return p.Pops()
	}
}
