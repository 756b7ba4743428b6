package arena

import (
	"sync/atomic"

	"github.com/shoal/shoal/internal/disable"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/topology"
)

// anywhere is the node of memory that needs no placement.
const anywhere = -1

// An Arena makes chunks of one length. It holds no memory until the first Alloc. Make one with [New].
type Arena[T any] struct {
	shape shape

	// shelves heads a list that only grows, by CAS at its end. It has a shelf for each node that was asked for, and
	// another whenever Alloc found all of a node's shelves busy.
	shelves atomic.Pointer[shelf[T]]
}

// New returns an arena whose chunks hold length items. length is at least 1, and a chunk is at most 1 GiB.
// An unknown word in SHOAL_DISABLE is an error too.
func New[T any](length int) (*Arena[T], error) {
	if err := disable.Err(); err != nil {
		return nil, err
	}
	l, err := shapeOf[T](length)
	if err != nil {
		return nil, err
	}
	return &Arena[T]{shape: l}, nil
}

// ChunkBytes returns the memory that one chunk takes: its items, rounded up to whole pages. That is 0 if T has no size.
func (a *Arena[T]) ChunkBytes() int {
	if a.shape.itemBytes == 0 {
		return 0
	}
	return a.shape.stride
}

// IdleBytes returns the memory of idle chunks that a collection cannot take, because they share a slab with a chunk in
// use. With ChunkBytes for each of those, that is all the arena holds.
func (a *Arena[T]) IdleBytes() int {
	chunks := 0
	for s := a.shelves.Load(); s != nil; s = s.next.Load() {
		chunks += int(s.idle.Load())
	}
	return chunks * a.ChunkBytes()
}

// Alloc returns a chunk of zero items on node, or on the nearest node whose memory the process may use. If there is no
// such node, the chunk may be on any.
func (a *Arena[T]) Alloc(node int) *Chunk[T] {
	if a == nil || a.shape.length == 0 {
		panic(guard.Zero("arena.Arena", "arena.New"))
	}
	s := a.lockShelf(homeOf(node))
	c, slabBytes := s.take()
	if s.unlock(); c == nil {
		c = s.grow(slabBytes)
	}
	c.open()
	return c
}

func homeOf(node int) int {
	if m := topology.Get(); len(m.Nodes) > 1 {
		return m.NearestMemory(node)
	}
	return anywhere
}

// lockShelf passes over shelves that are busy, since whoever holds one may have been stopped for any length of time.
func (a *Arena[T]) lockShelf(node int) *shelf[T] {
	for link := &a.shelves; ; {
		if link.Load() == nil {
			link.CompareAndSwap(nil, &shelf[T]{shape: a.shape, node: node})
		}
		s := link.Load()
		if s.node == node && s.tryLock() {
			return s
		}
		link = &s.next
	}
}
