package arena

import (
	"math/bits"
	"sync/atomic"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/surplus"
)

// lockTries outlasts a holder that is running, which never makes a system call with the lock held.
const lockTries = 1024

// A shelf keeps idle chunks of one node. Nobody waits for its lock: Alloc goes on to another shelf, and Free leaves
// its chunk in the inbox for the holder to put away.
type shelf[T any] struct {
	shape shape
	node  int
	next  atomic.Pointer[shelf[T]]

	_      atomics.Pad
	locked atomic.Bool
	inbox  atomic.Pointer[parcel[T]] // anyone pushes; the holder takes all

	// The rest belongs to the holder.
	partial slabList[T]            // slabs with both idle chunks and chunks in use
	idle    atomics.Word           // the idle chunks in partial; anyone may read it
	empty   surplus.Stack[slab[T]] // slabs with no chunk in use
	inUse   int                    // chunks
	_       atomics.Pad
}

// A parcel is chunks of a slab that have become idle, a bit for each.
type parcel[T any] struct {
	slab   *slab[T]
	chunks uint64
	next   *parcel[T]
}

func (s *shelf[T]) tryLock() bool {
	for range lockTries {
		if !s.locked.Load() && s.locked.CompareAndSwap(false, true) {
			return true
		}
	}
	return false
}

// unlock also does what was left for the holder.
func (s *shelf[T]) unlock() {
	for {
		if s.inbox.Load() != nil {
			for p := s.inbox.Swap(nil); p != nil; p = p.next {
				s.put(p.slab, p.chunks)
			}
		}
		s.locked.Store(false)
		// A parcel pushed before the store above is seen here. Whoever pushes one later tries the lock afterwards.
		// If the lock is taken, its new holder comes through here too.
		if s.inbox.Load() == nil || !s.tryLock() {
			return
		}
	}
}

// take returns an idle chunk, or nil and the size of the slab that the caller must grow. It fills up slabs that are
// in use first, so that empty ones can go.
func (s *shelf[T]) take() (c *Chunk[T], slabBytes int) {
	b := s.partial.front
	if b == nil {
		b = s.empty.Pop()
	}
	if b == nil {
		slabBytes = smallSlab
		if s.node != anywhere && s.inUse >= placedSlab/s.shape.stride {
			slabBytes = placedSlab
		}
		s.inUse += s.shape.chunksIn(slabBytes)
		return nil, slabBytes
	}
	index := bits.TrailingZeros64(b.idle)
	s.setIdle(b, b.idle&^(1<<index))
	return &b.chunks[index], 0
}

// grow makes a slab, shelves all of it but one chunk, and returns that. The caller does not hold the lock.
func (s *shelf[T]) grow(bytes int) *Chunk[T] {
	b := newSlab(s, bytes)
	s.give(b, b.all()&^1)
	return &b.chunks[0]
}

// give makes chunks idle. The caller does not hold the lock.
func (s *shelf[T]) give(b *slab[T], chunks uint64) {
	if s.tryLock() {
		s.put(b, chunks)
		s.unlock()
		return
	}
	p := &parcel[T]{b, chunks, s.inbox.Load()}
	for !s.inbox.CompareAndSwap(p.next, p) {
		p.next = s.inbox.Load()
	}
	if s.tryLock() {
		s.unlock()
	}
}

func (s *shelf[T]) put(b *slab[T], chunks uint64) {
	if chunks == 0 {
		return
	}
	if s.setIdle(b, b.idle|chunks); b.idle == b.all() {
		s.empty.Push(b.self)
	}
}

// setIdle changes which chunks of b are idle, and with that the counts and the list of partial slabs.
func (s *shelf[T]) setIdle(b *slab[T], idle uint64) {
	before := b.stranded()
	s.inUse += bits.OnesCount64(b.idle) - bits.OnesCount64(idle)
	b.idle = idle
	after := b.stranded()
	s.idle.StoreRelaxed(s.idle.Load() + after - before)
	if before == 0 && after > 0 {
		s.partial.push(b)
	} else if before > 0 && after == 0 {
		s.partial.remove(b)
	}
}
