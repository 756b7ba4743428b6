package lists

import (
	"weak"

	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/atomics"
)

// A block is a node of a list, with room for several items.
type block[T any] struct {
	// state is changed by anyone, by compare-and-swap, while the block is in a list, and otherwise by its owner.
	state atomics.Word
	slots []slot[T] // never changes

	// next is the following block of a queue. A push sets it, and whoever unlinks the block clears it. Its tag stops a
	// stalled push from linking to a block that is last again, perhaps in another queue.
	next atomics.Tagged[block[T]]
	// under is the following block of a stack or a locked list, and height counts the items under a block of a stack.
	// The owner writes them before it links the block, and clears under after it has unlinked it.
	under  atomics.Pointer[block[T]]
	height atomics.Word

	spare *block[T] // the rest of a batch of free blocks; the owner's
	// self is made when the block first leads a batch, and is the owner's.
	self weak.Pointer[block[T]] //nolint:unused,nolintlint // only a simulated build has no use for it
	_    [40]byte               // fills a size class of atomics.CacheLine bytes, so that no two states share a line
}

func (b *block[T]) load() state { return state(b.state.Load()) }

func (b *block[T]) change(from, to state) bool {
	return b.state.CompareAndSwap(uint64(from), uint64(to))
}

// An end is where a list is entered. Anyone moves it.
type end[T any] struct{ atomics.Tagged[block[T]] }

// look returns the block at the end, and a state that it had while it was there. Both are zero if there is none.
func (e *end[T]) look() (b *block[T], tag uint64, s state) {
	for b, tag = e.Load(); b != nil; {
		s = b.load()
		before := tag
		if b, tag = e.Load(); tag == before { // or the block may have been recycled before its state was read
			return b, tag, s
		}
	}
	return nil, tag, 0
}

// grants reports whether a push may claim the given slot, which is vacant if it exists.
func (b *block[T]) grants(s state, slot int) bool {
	return slot < len(b.slots) && !s.is(sealed) && s < wornOut
}

// seal reports whether the block, which had state s, is closed to pushes now.
func (b *block[T]) seal(s state) bool {
	return s.is(sealed) || b.change(s, (s.overridden()|sealed)+oneVersion)
}

// start puts the first item into a block that is in no list, and returns its state. Linking publishes both.
func (b *block[T]) start(item T, mark uint64, again bool) state {
	b.slots[0].fill(item, mark)
	s := (b.load() &^ (oneVersion - 1)).claiming(0).publishing(again, len(b.slots))
	b.state.StoreRelaxed(uint64(s))
	return s
}

// reusable reports whether nobody will touch a slot of the block again. The caller has unlinked it.
func (b *block[T]) reusable() bool {
	s := b.load()
	if s.is(spoiled) || s >= wornOut || len(b.slots) == 0 {
		return false
	}
	for i := range b.slots[:s.cursor()] {
		if !b.slots[i].vacant() {
			return false
		}
	}
	return true
}

// prefetch asks for the lines of some slots all at once. One by one, each would stall a compare-and-swap.
func prefetch[T any](slots []slot[T], perLine int) {
	for i := 0; i < len(slots); i += perLine {
		asm.PrefetchWrite(&slots[i].label)
	}
}

// prefetch asks for both lines of the block itself, if there is one.
func (b *block[T]) prefetch() {
	if b != nil {
		asm.PrefetchWrite(&b.state)
		asm.PrefetchWrite(&b.spare)
	}
}

// following returns the block that pops will come to after b, in a list of either kind.
func (b *block[T]) following() *block[T] {
	if under := b.under.Load(); under != nil {
		return under
	}
	next, _ := b.next.Load()
	return next
}
