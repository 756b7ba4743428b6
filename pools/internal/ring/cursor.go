package ring

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/spin"
)

// A cursor is an end's position and its lock.
type cursor struct {
	// word is twice the position as of the last unlock, plus locked. Anyone sets locked, by compare-and-swap, and the
	// holder clears it with a release store.
	word atomics.Word
	// The position is base + next, where next is an index into the end's segment.
	next int
	base uint64
	// bound is a position that the end is known to be able to reach. It is written under the lock, and lets others
	// guess without reading the other end's line.
	bound atomics.Word
	// slack is how far the end may be ahead of the other: 0 for the head, and the capacity for the tail. It never
	// changes.
	slack uint64
	patience
	contenders spin.Contenders
}

const (
	locked = 1
	step   = 2 // what an item adds to word
)

func (c *cursor) position() uint64 { return c.base + uint64(c.next) }

// published returns the position without the lock. It may be old.
func (c *cursor) published() uint64 { return c.word.Load() / step }

// distance is to - from, or 0. A call that moves both ends publishes them one by one, so they can seem to have crossed.
func distance(from, to uint64) uint64 { return to - min(from, to) }

// reach returns how many items the end may move, or fewer. It needs the end's own lock, and with both it is exact.
func (c *cursor) reach(other *cursor) uint64 {
	return distance(c.position(), other.published()+c.slack)
}

// provided returns how many items the other end may move, or more. It needs this end's lock.
func (c *cursor) provided(other *cursor) uint64 {
	return distance(other.published(), c.position()+other.slack)
}

// stuck reports whether the end could move no item at some moment during the call. It needs no lock, and false means
// nothing.
func (c *cursor) stuck(other *cursor) bool {
	own := c.published() // first, so that the end is at least this far at the load of the other's word
	if own < c.bound.Load() {
		return false
	}
	word := other.word.Load()
	return word&locked == 0 && word/step+c.slack == own
}

func (c *cursor) tryLock() bool {
	free := c.word.Load() &^ locked
	return c.word.CompareAndSwap(free, free|locked)
}

// Lock takes the lock.
func (c *cursor) Lock() {
	if !c.tryLock() {
		c.contend(false)
	}
}

// contend waits for the lock. If that is held for long, it yields early, to leave its core to the other end.
//
//go:noinline
func (c *cursor) contend(long bool) {
	try := func() bool { return c.word.Load()&locked == 0 && c.tryLock() }
	if long {
		c.contenders.Queue(try)
	} else {
		c.contenders.Await(try)
	}
}

// Unlock publishes the position, and frees the lock.
func (c *cursor) Unlock() { c.word.StoreRelease(c.position() * step) }
