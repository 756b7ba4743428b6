package salsacore

import (
	"os"
	"reflect"

	"github.com/shoal/shoal/arena"
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/layout"
	"github.com/shoal/shoal/internal/sched"
)

const (
	defaultChunkBytes = 8 << 10
	maxChunkBytes     = 256 << 20 // unless one item is larger
	// A producer's first chunk is tiny and each next one larger, so that a pool of a few items is small.
	firstChunkBytes = 128
	growth          = 4
	// A consumer keeps at most maxSpares chunks, and more than one only within spareBytes.
	maxSpares  = 8
	spareBytes = 128 << 10
)

// memory makes and frees a bag's chunks.
type memory[T any] struct {
	arena       *arena.Arena[T] // nil if a full chunk would waste most of a page
	first, full int             // items in a chunk
	itemBytes   int
	spares      int
	// scrub is whether a taken item must be overwritten, so that the collector can free what it points to.
	scrub bool
	// bytes is what the chunks hold now. Whoever makes or frees one adds to it.
	bytes atomics.Word
}

func (m *memory[T]) init(chunkSize int) (err error) {
	if chunkSize == 0 {
		chunkSize = sched.Scale(min(arena.Fit[T](defaultChunkBytes), MaxChunkSize), 2)
	}
	m.itemBytes, m.scrub = int(reflect.TypeFor[T]().Size()), layout.HasPointers[T]()
	chunkSize = min(chunkSize, max(maxChunkBytes/max(m.itemBytes, 1), 1))
	m.full, m.first = chunkSize, min(max(firstChunkBytes/max(m.itemBytes, 1), 1), chunkSize)
	fullBytes := uint64(chunkSize) * uint64(m.itemBytes)
	m.spares = int(min(max(spareBytes/max(fullBytes, 1), 1), maxSpares))
	if 2*fullBytes > uint64(os.Getpagesize()) && fullBytes <= maxChunkBytes {
		m.arena, err = arena.New[T](chunkSize)
	}
	return err
}

// make returns a chunk of size items that is in no lane.
func (m *memory[T]) make(size int, n *node[T]) *chunk[T] {
	ch := &chunk[T]{node: n}
	if size == m.full && m.arena != nil {
		ch.block = m.arena.Alloc(n.id)
		ch.items = ch.block.Items()
	} else {
		ch.items = make([]T, size)
	}
	m.bytes.Add(m.sizeOf(ch))
	return ch
}

func (m *memory[T]) free(ch *chunk[T]) {
	m.bytes.Add(-m.sizeOf(ch))
	if ch.block != nil {
		ch.block.Free()
	}
	ch.items, ch.block = nil, nil
}

func (m *memory[T]) sizeOf(ch *chunk[T]) uint64 {
	if ch.block != nil {
		return uint64(m.arena.ChunkBytes())
	}
	return uint64(len(ch.items)) * uint64(m.itemBytes)
}

// recycle takes a full-sized chunk that nobody protects any more. It becomes a spare of h, if it lies on the node of
// h and there is room.
func (m *memory[T]) recycle(ch *chunk[T], h *home[T]) {
	if sched.Simulated {
		sched.Writes(ch.items)
	}
	ch.next.StoreRelease(nil)
	ch.state.StoreRelaxed(uint64(shared))
	ch.taken.StoreRelaxed(0)
	if h == nil || ch.node != h.node || !h.keepSpare(ch, m.spares) {
		m.free(ch)
	}
}
