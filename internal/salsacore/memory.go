package salsacore

import (
	"os"
	"reflect"
	"weak"

	"github.com/shoal/shoal/arena"
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/layout"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/surplus"
	"github.com/shoal/shoal/internal/topology"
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
	// Chunks under minBlockBytes are not worth a weak pointer.
	minBlockBytes = 256
	// A bag places its chunks once it has passed placeAfter bytes. Before that, the system calls for one slab would
	// cost more than its items do, and the slab would be most of an idle bag's memory.
	placeAfter = 1 << 20
)

// A block is the items of a full-sized chunk. While no lane needs it, it is held only weakly or is back in the arena,
// so an idle bag keeps no reserve through a collection.
type block[T any] struct {
	items  []T
	placed *arena.Chunk[T] // nil for plain heap memory
	self   weak.Pointer[block[T]]
}

// memory makes and frees a bag's chunks.
type memory[T any] struct {
	// arena is nil on one node, and if a full chunk would waste most of a page.
	arena       *arena.Arena[T]
	first, full int // items in a chunk
	itemBytes   uint64
	fullBytes   uint64
	spares      int
	blocks      bool // whether full-sized chunks have them
	// scrub is whether a taken item must be overwritten, so that the collector can free what it points to.
	scrub bool

	// bytes is the size of the chunks that are in lanes, retired or spare. Whoever makes or frees one adds to it.
	bytes atomics.Word
	// unplaced counts the bytes of plain blocks that producers have begun to fill, up to placeAfter.
	unplaced atomics.Word
	surplus  surplus.Stack[block[T]] // plain blocks for which no consumer had room
}

func (m *memory[T]) init(chunkSize int) (err error) {
	itemBytes := int(reflect.TypeFor[T]().Size())
	m.itemBytes, m.scrub = uint64(itemBytes), layout.HasPointers[T]()
	several := len(topology.Get().Nodes) > 1
	if chunkSize == 0 {
		// Only a chunk that is placed needs whole pages, which may be far larger.
		if chunkSize = max(defaultChunkBytes/max(itemBytes, 1), 1); several {
			chunkSize = min(arena.Fit[T](defaultChunkBytes), MaxChunkSize)
		}
		if m.scrub && chunkSize > 1 && chunkSize*itemBytes == defaultChunkBytes {
			chunkSize-- // the allocator puts a word in front, which would spill into its next size
		}
		chunkSize = sched.Scale(chunkSize, 2)
	}
	chunkSize = min(chunkSize, max(maxChunkBytes/max(itemBytes, 1), 1))
	m.full, m.first = chunkSize, min(max(firstChunkBytes/max(itemBytes, 1), 1), chunkSize)
	m.fullBytes = uint64(chunkSize) * m.itemBytes
	m.spares = int(min(max(spareBytes/max(m.fullBytes, 1), 1), maxSpares))
	m.blocks = m.fullBytes >= minBlockBytes && !sched.Simulated // a run must not depend on the collector
	fillsPages := 2*m.fullBytes > uint64(os.Getpagesize()) && m.fullBytes <= maxChunkBytes
	if m.blocks && fillsPages && several {
		if m.arena, err = arena.New[T](chunkSize); err == nil {
			m.fullBytes = uint64(m.arena.ChunkBytes())
		}
	}
	return err
}

// make returns a chunk of size items that is in no lane.
func (m *memory[T]) make(size int, n *node[T]) *chunk[T] {
	ch := &chunk[T]{node: n}
	if size < m.full || !m.blocks {
		ch.items = make([]T, size)
	} else if m.attach(ch) && m.spares > 1 {
		clear(ch.items) // as openChunk does for a spare
	}
	m.bytes.Add(m.sizeOf(ch))
	return ch
}

// attach gives a chunk a block: its last one, if that is still there. It reports whether the block is a used one.
func (m *memory[T]) attach(ch *chunk[T]) (used bool) {
	var b *block[T]
	if m.placing() {
		placed := m.arena.Alloc(ch.node.id)
		b = &block[T]{items: placed.Items(), placed: placed}
	} else {
		if b = ch.spared.Value(); b == nil {
			b = m.surplus.Pop()
		}
		if used = b != nil; !used {
			b = &block[T]{items: make([]T, m.full)}
		}
	}
	ch.items, ch.block, ch.spared = b.items, b, weak.Pointer[block[T]]{}
	return used
}

// placing reports whether the next block is to be placed on its node, and counts it if not.
func (m *memory[T]) placing() bool {
	return m.arena != nil && (m.unplaced.Load() >= placeAfter || m.unplaced.Add(m.fullBytes) > placeAfter)
}

// detach lets go of a chunk's block. If that is plain memory, it can be had from ch.spared until the next collection.
func (ch *chunk[T]) detach() {
	switch b := ch.block; {
	case b == nil:
		return
	case b.placed != nil:
		b.placed.Free()
	default:
		if b.self == (weak.Pointer[block[T]]{}) {
			b.self = weak.Make(b)
		}
		ch.spared = b.self
	}
	ch.items, ch.block = nil, nil
}

// free takes a full-sized chunk without a block.
func (m *memory[T]) free(ch *chunk[T]) {
	m.bytes.Add(-m.fullBytes)
	if ch.spared != (weak.Pointer[block[T]]{}) {
		m.surplus.Push(ch.spared)
	}
	ch.items = nil
}

func (m *memory[T]) sizeOf(ch *chunk[T]) uint64 {
	if len(ch.items) == m.full {
		return m.fullBytes
	}
	return uint64(len(ch.items)) * m.itemBytes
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
	ch.detach()
	if h == nil || ch.node != h.node || !h.keepSpare(ch, m.spares) {
		m.free(ch)
	}
}

// retire takes a chunk that has been unlinked from a lane that is filled so far. A producer's small first chunks are
// left to the collector, since they are never used again, and not worth a scan.
func (c *Consumer[T]) retire(ch *chunk[T], filled uint64) {
	c.hazards.Clear(headSlot)
	m := &c.bag.memory
	if len(ch.items) < m.full {
		m.bytes.Add(-m.sizeOf(ch))
		return
	}
	last := filled <= ch.start+2*uint64(m.full) // no later chunk may ever be retired, and so start a scan
	c.hazards.Retire(ch)
	if m.blocks && c.home != nil {
		if c.home.unscanned = true; last {
			c.reclaim()
		}
	}
}

// reclaim recycles what the consumer has retired, so that it holds none of that if it now goes idle.
func (c *Consumer[T]) reclaim() {
	if c.home.unscanned {
		c.home.unscanned = false
		c.hazards.Scan()
	}
}

// bytes returns the memory for items that the bag keeps from the collector.
func (b *Bag[T]) bytes() uint64 {
	m := &b.memory
	held := m.bytes.Load()
	for i := 0; m.blocks && i < len(b.nodes); i++ {
		for _, h := range b.nodes[i].homes.Members() {
			held -= min(h.countSpares()*m.fullBytes, held) // they have no blocks
		}
	}
	if m.arena != nil {
		held += uint64(m.arena.IdleBytes())
	}
	return held
}
