package arena

import (
	"runtime"
	"sync/atomic"
	"unsafe"
)

const (
	// smallSlab is a small arena's mapped slab, and any arena's heap slab, which one chunk in use keeps alive.
	smallSlab = 64 << 10

	// movedSlab is the most for a heap slab that has to be moved to its node, which costs about the same at any size.
	movedSlab = 256 << 10

	// hugeSlab is the most for a mapped slab of several chunks: one huge page, where pages are 4 KiB.
	hugeSlab = 2 << 20

	// maxChunks is the most chunks in a slab, since no system has smaller pages.
	maxChunks = hugeSlab / 4096
)

// A slab is adjacent chunks that were obtained together. Each is in use, idle, or discarded. A discarded chunk has no
// pages and is never used again; the slab's address space serves another once all its chunks are discarded.
type slab[T any] struct {
	shelf   *shelf[T]
	base    unsafe.Pointer
	chunks  []Chunk[T]
	span    span            // zero for a slab on the heap
	cleanup runtime.Cleanup // releases the span if the slab is dropped first

	discarded atomic.Int32 // advanced after the pages are gone, so that nobody discards from a span that was released

	// The rest belongs to the holder of the shelf's lock.
	shelved    bool // the shelf counts its chunks
	inUse      int
	idle       chunkSet
	list       *slabList[T]
	prev, next *slab[T]
}

// newSlab returns a slab of at most bytes, or else of one chunk.
func newSlab[T any](s *shelf[T], bytes int) *slab[T] {
	b, l := &slab[T]{shelf: s}, s.shape
	count, dirty := max(bytes/l.stride, 1), false
	if !l.pointers && l.itemBytes > 0 {
		b.span, dirty = obtainSpan(count*l.stride, s.node)
	}
	if b.mapped() {
		b.base = unsafe.Pointer(&b.span.memory[0])
		b.cleanup = runtime.AddCleanup(b, releaseDropped, b.span)
	} else {
		most := movedSlab
		if s.node == anywhere {
			most = smallSlab
		}
		count = max(min(bytes, most)/l.stride, 1)
		b.base = heapSlab[T](l, count, s.node)
	}
	b.chunks = make([]Chunk[T], count)
	for i := range b.chunks {
		b.chunks[i] = Chunk[T]{slab: b, index: uint16(i), dirty: dirty}
	}
	return b
}

// releaseDropped cannot ask the slab how it fared, and assumes the worst.
func releaseDropped(s span) { s.release(true) }

func (b *slab[T]) mapped() bool { return b.span.memory != nil }

func (b *slab[T]) items(index int) []T {
	l := &b.shelf.shape
	if l.itemBytes == 0 {
		return make([]T, l.length)
	}
	return unsafe.Slice((*T)(unsafe.Add(b.base, index*l.stride)), l.length)
}

// discard gives the pages of evicted chunks to the kernel.
func (b *slab[T]) discard(chunks *chunkSet) {
	count, all := int32(chunks.count()), int32(len(b.chunks))
	if count < all {
		stride := b.shelf.shape.stride
		for first, end := range chunks.runs {
			dropPages(b.span.memory[first*stride : end*stride])
		}
	}
	if b.discarded.Add(count) == all {
		b.cleanup.Stop()
		b.span.release(count < all)
	}
	runtime.KeepAlive(b) // or the cleanup could release the span as well
}

// A slabList is ordered by last use, the latest in front.
type slabList[T any] struct {
	front, back *slab[T]
}

func (l *slabList[T]) moveToFront(b *slab[T]) {
	if l.front == b {
		return
	}
	b.unlist()
	b.list, b.next = l, l.front
	if l.front != nil {
		l.front.prev = b
	} else {
		l.back = b
	}
	l.front = b
}

func (b *slab[T]) unlist() {
	if b.list == nil {
		return
	}
	if b.prev != nil {
		b.prev.next = b.next
	} else {
		b.list.front = b.next
	}
	if b.next != nil {
		b.next.prev = b.prev
	} else {
		b.list.back = b.prev
	}
	b.list, b.prev, b.next = nil, nil, nil
}
