package salsacore

import (
	"weak"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/gear"
)

// A chunk is a run of items in a lane. It stays there until all of them are claimed, whoever claims them.
//
// The last chunk of a lane is a stub without items. The producer gives it the plain fields, and then a new
// stub as next. Consumers read those fields only while they protect the chunk, and only if it has a next.
type chunk[T any] struct {
	next  atomics.Pointer[chunk[T]]
	start uint64 // the lane's position of items[0]
	items []T
	block *block[T] // where items lies, or nil if they are few
	node  *node[T]  // where items was placed

	// state is a claim. Consumers change it by compare-and-swap.
	state atomics.Word
	// taken is how many items the owner has claimed or is about to. Only the owner writes it, without a fence.
	taken atomics.Word

	// spared takes the place of items and block while the chunk is a spare, if it had a block.
	spared weak.Pointer[block[T]]

	_ [48]byte // makes 128, which the allocator aligns, so that two owners never share a line
}

// A claim says how many of a chunk's items are claimed, and how the next one may be. From the low bits up:
//
//	index   21 bits  items claimed; while the chunk is owned, chunk.taken may be further
//	cut     21 bits  of a stolen chunk: the index at which the owner's items ended
//	holder  19 bits  who took an item last, or 0; a hint that sends other consumers to other chunks
//	mode     3 bits
type claim uint64

const (
	indexBits   = 21
	indexMask   = 1<<indexBits - 1
	holderShift = 2 * indexBits
	modeShift   = 61
	holders     = 1<<(modeShift-holderShift) - 1
)

// The modes. An owner may go back to shared; after that the way is one-way.
const (
	shared   claim = 0 << modeShift // anyone advances index
	owned    claim = 4 << modeShift // one consumer advances chunk.taken
	revoking claim = 1 << modeShift // a thief has come, and the cut is not yet agreed
	stolen   claim = 2 << modeShift // as shared, but never owned again: the old owner may still write chunk.taken
	modeMask claim = 7 << modeShift
)

func (w claim) index() int  { return int(w & indexMask) }
func (w claim) cut() int    { return int(w >> indexBits & indexMask) }
func (w claim) mode() claim { return w & modeMask }

func (w claim) holder() claim { return w >> holderShift & holders }

// owned tests the sign bit, which takes the fast path one instruction.
func (w claim) owned() bool { return int64(w) < 0 }

// open reports whether items are claimed by compare-and-swap.
func (w claim) open() bool { return w.mode() == shared || w.mode() == stolen }

func (w claim) withMode(mode claim) claim { return w&^modeMask | mode }

func (w claim) advancedTo(index int, holder claim) claim {
	return w&^(holders<<holderShift|indexMask) | claim(index) | holder<<holderShift
}

func (ch *chunk[T]) claim() claim { return claim(ch.state.Load()) }

func (ch *chunk[T]) change(old, next claim) bool {
	return ch.state.CompareAndSwap(uint64(old), uint64(next))
}

// filled returns how many of the chunk's items lie before a position in its lane.
func (ch *chunk[T]) filled(position uint64) int {
	return int(min(max(position, ch.start)-ch.start, uint64(len(ch.items))))
}

// claimed returns a number of items that are claimed for good. It may be too low, but never too high.
func (ch *chunk[T]) claimed() int {
	w := ch.claim()
	if w.owned() {
		// Once a thief has come, taken may count an item that the owner will not get.
		if taken := int(ch.taken.Load()); ch.claim() == w {
			return max(w.index(), taken)
		}
	}
	return w.index()
}

// revoke tries to end the ownership in w, or helps another thief to, and reports whether it paid a heavy fence.
func (ch *chunk[T]) revoke(w claim) (heavy bool) {
	request := w.withMode(revoking)
	if w != request && !ch.change(w, request) {
		return false
	}
	// The owner's store to taken must precede the load below, or both could get one item. An owner that answers
	// fixes the cut itself, and the load no longer matters.
	heavy = gear.Await(func() bool { return ch.claim() != request })
	ch.agree(max(w.index(), int(ch.taken.Load())))
	return heavy
}

// agree proposes where the items of a revoked owner end, and returns the first proposal that anyone made.
func (ch *chunk[T]) agree(cut int) int {
	if w := ch.claim(); w.mode() == revoking && ch.change(w, stolen|claim(cut)<<indexBits|claim(cut)) {
		return cut
	}
	return ch.claim().cut()
}
