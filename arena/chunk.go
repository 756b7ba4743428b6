package arena

import (
	"sync/atomic"

	"github.com/shoal/shoal/internal/guard"
)

// A Chunk is a run of items from an [Arena]. It must not be copied.
type Chunk[T any] struct {
	slab  *slab[T]
	inUse atomic.Bool // set by Alloc, and cleared by the one Free that counts
	index uint16      // in the slab
	dirty bool        // Alloc must clear the items; belongs to whoever has the chunk
}

// Items returns the chunk's items. They are the caller's until Free, provided that the Chunk stays reachable: the
// slice alone does not hold on to mapped memory. See [runtime.KeepAlive].
func (c *Chunk[T]) Items() []T {
	if c == nil || c.slab == nil {
		panic(guard.Zero("arena.Chunk", "Arena.Alloc"))
	}
	return c.slab.items(int(c.index))
}

// Free gives the chunk back, and lets go of whatever its items point to. Call it once: Alloc hands the same Chunk out
// again, and from then on a second Free would take it from its new user. Until then a second Free does nothing.
func (c *Chunk[T]) Free() {
	if c == nil || !c.inUse.CompareAndSwap(true, false) {
		return
	}
	s := c.slab.shelf
	if s.shape.pointers {
		clear(c.Items())
	} else {
		c.dirty = true // clearing is left to Alloc, where it also draws the lines into the next writer's cache
	}
	s.give(batch[T]{c.slab, int(c.index), 1})
}

func (c *Chunk[T]) open() {
	if c.dirty {
		clear(c.Items())
	}
	c.inUse.Store(true)
}
