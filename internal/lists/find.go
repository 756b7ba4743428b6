package lists

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// A Prober is a container that [Find] can search. One that has a mutex can embed [Counts].
type Prober interface {
	// Probe reports whether the container is empty, without waiting for anyone. The version never falls. If two
	// calls report empty with the same version, the container was empty between them.
	Probe() (version uint64, empty bool)
}

// An Order is a cycle through the indexes of an array.
type Order struct{ multiplier, increment, mask uint32 }

// InTurn is the order 0, 1, 2 and so on, for an array of any length.
func InTurn() Order { return Order{1, 1, 1<<31 - 1} }

// Jumps is the order in which i is followed by multiplier*i + increment, modulo the array's length. That visits every
// index if the length is a power of two, the multiplier is 1 modulo 4, and the increment is odd.
func Jumps(length int, multiplier, increment uint32) Order {
	return Order{multiplier, increment, uint32(length - 1)}
}

// Next returns the index that follows i in an array of the given length.
func (o Order) Next(i, length int) int {
	if i = int((o.multiplier*uint32(i) + o.increment) & o.mask); i < length {
		return i
	}
	return 0
}

// Find returns the index of a container that was not empty, searching in the given order from start. It reports false
// only if all were empty at one moment during the call. The caller pops the container, and if another goroutine was
// faster, calls Find again.
//
// A first pass probes each container. If a second finds every version unchanged, all were empty between the passes.
// Rather than keep each version, a pass folds them together from one checkpoint to the next, as in Farvardin and
// Reppy's "Spread-Spectrum Organization for Concurrent Pools". Where two folds differ, items have come, and the search
// rewinds to that checkpoint. The paper compares CRCs alone, which can collide; an [atomics.Fold] is exact.
//
// Find starts again only after another goroutine's push or pop has succeeded, so it is lock-free.
func Find[C Prober](all []C, order Order, start int) (index int, found bool) {
	stride := max((len(all)+checkpoints-1)/checkpoints, sched.Scale(minStride, 2))
	var folds [checkpoints]atomics.Fold
search:
	for {
		for pass := range 2 {
			at := start
			for n, left := 0, len(all); left > 0; n, left = n+1, left-stride {
				fold, end, found := probe(all, order, at, min(left, stride))
				switch {
				case found:
					return end, true
				case pass == 0:
					folds[n] = fold
				case fold != folds[n]:
					start = at
					continue search
				}
				at = end
			}
		}
		return 0, false
	}
}

const (
	// checkpoints is the most folds that Find keeps, however long the array.
	checkpoints = 8
	// minStride is the fewest containers between two checkpoints. Closer ones would cost more than a rewind saves.
	minStride = 16
)

// probe folds the versions of count empty containers, and returns the index after them. It stops at one that is not
// empty, and returns its index instead.
func probe[C Prober](all []C, order Order, at, count int) (fold atomics.Fold, end int, found bool) {
	for range count {
		version, empty := all[at].Probe()
		if !empty {
			return fold, at, true
		}
		fold = fold.Add(version)
		at = order.Next(at, len(all))
	}
	return fold, at, false
}
