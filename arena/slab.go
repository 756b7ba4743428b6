package arena

import (
	"math/bits"
	"unsafe"
	"weak"
)

const (
	// smallSlab is what one chunk in use keeps alive. Only objects above 32 KiB are sure to start on a page.
	smallSlab = 64 << 10

	// placedSlab is for a busy arena that has to place its slabs, which costs about the same at any size. No system has
	// pages under 4 KiB, so it has at most 64 chunks.
	placedSlab = 256 << 10
)

// A slab is adjacent chunks that were obtained together.
type slab[T any] struct {
	shelf  *shelf[T]
	base   unsafe.Pointer
	chunks []Chunk[T]
	self   weak.Pointer[slab[T]]

	// The rest belongs to the holder of the shelf's lock.
	idle       uint64 // a bit for each chunk
	prev, next *slab[T]
}

// newSlab returns a slab of at most bytes, or else of one chunk. None of its chunks is idle yet.
func newSlab[T any](s *shelf[T], bytes int) *slab[T] {
	count := s.shape.chunksIn(bytes)
	b := &slab[T]{shelf: s, base: heapSlab[T](s.shape, count, s.node), chunks: make([]Chunk[T], count)}
	b.self = weak.Make(b)
	for i := range b.chunks {
		b.chunks[i] = Chunk[T]{slab: b, index: uint8(i)}
	}
	return b
}

// all returns a bit for each chunk.
func (b *slab[T]) all() uint64 { return 1<<len(b.chunks) - 1 }

// stranded returns how many idle chunks a chunk in use keeps from the collector.
func (b *slab[T]) stranded() uint64 {
	if b.idle == b.all() {
		return 0
	}
	return uint64(bits.OnesCount64(b.idle))
}

func (b *slab[T]) items(index uint8) []T {
	l := &b.shelf.shape
	if l.itemBytes == 0 {
		return make([]T, l.length)
	}
	return unsafe.Slice((*T)(unsafe.Add(b.base, int(index)*l.stride)), l.length)
}

// A slabList is a queue, so that the slabs behind its front have time to empty.
type slabList[T any] struct {
	front, back *slab[T]
}

func (l *slabList[T]) push(b *slab[T]) {
	if b.prev = l.back; l.back != nil {
		l.back.next = b
	} else {
		l.front = b
	}
	l.back = b
}

func (l *slabList[T]) remove(b *slab[T]) {
	if b.prev != nil {
		b.prev.next = b.next
	} else {
		l.front = b.next
	}
	if b.next != nil {
		b.next.prev = b.prev
	} else {
		l.back = b.prev
	}
	b.prev, b.next = nil, nil
}
