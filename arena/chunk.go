package arena

import (
	"sync/atomic"

	"github.com/shoal/shoal/internal/guard"
)

// A Chunk is a run of items from an [Arena]. It must not be copied.
type Chunk[T any] struct {
	slab  *slab[T]
	inUse atomic.Bool // set by Alloc, and cleared by the one Free that counts
	index uint8       // in the slab
	dirty bool        // Alloc must clear the items; belongs to whoever has the chunk
}

// Items returns the chunk's items. They are the caller's until Free, whether or not it keeps the Chunk or the arena.
// After Free it panics, until Alloc has handed the same Chunk out again.
func (c *Chunk[T]) Items() []T {
	if c == nil || c.slab == nil {
		panic(guard.Zero("arena.Chunk", "Arena.Alloc"))
	}
	if !c.inUse.Load() {
		panic("arena.Chunk used after Free")
	}
	return c.slab.items(c.index)
}

// Free gives the chunk back, and lets go of whatever its items point to. Call it once: Alloc hands the same Chunk out
// again, and from then on a second Free would take it from its new user. Until then a second Free does nothing.
func (c *Chunk[T]) Free() {
	if c == nil || !c.inUse.CompareAndSwap(true, false) {
		return
	}
	s := c.slab.shelf
	if s.shape.pointers {
		clear(c.slab.items(c.index))
	} else {
		c.dirty = true // clearing is left to Alloc, where it also draws the lines into the next writer's cache
	}
	s.give(c.slab, 1<<c.index)
}

func (c *Chunk[T]) open() {
	if c.dirty {
		clear(c.slab.items(c.index))
	}
	c.inUse.Store(true)
}
