package arena

import (
	"runtime"
	"sync/atomic"
	"weak"

	"github.com/shoal/shoal/atomics"
)

const (
	// busyBytes in use earn a shelf huge slabs. Faulting in that much page by page already costs more than a huge page.
	busyBytes = 256 << 10

	// firstReserve is the idle memory that a node's first shelf may keep with nothing in use.
	firstReserve = busyBytes + hugeSlab

	// lockTries outlasts a holder that is running, which never makes a system call with the lock held.
	lockTries = 1024
)

// A shelf keeps idle chunks of one node. Nobody waits for its lock: Alloc goes on to another shelf, and Free leaves
// its chunk in the inbox for the holder to put away.
type shelf[T any] struct {
	shape   shape
	node    int
	reserve int
	next    atomic.Pointer[shelf[T]]

	_      atomics.Pad
	locked atomic.Bool
	inbox  atomic.Pointer[parcel[T]] // anyone pushes; the holder takes all

	// The rest belongs to the holder.
	partial, empty slabList[T]             // slabs with idle chunks, with and without others in use
	inUse, idle    int64                   // bytes, without the surplus
	used           bool                    // Alloc or Free came since the last collection
	watched        bool                    // afterCollection is due
	surplus        []weak.Pointer[slab[T]] // empty heap slabs, which serve again until the collector takes them
	_              atomics.Pad
}

// A batch is count adjacent chunks of a slab.
type batch[T any] struct {
	slab         *slab[T]
	first, count int
}

type parcel[T any] struct {
	batch[T]
	next *parcel[T]
}

func (s *shelf[T]) tryLock() bool {
	for range lockTries {
		if !s.locked.Load() && s.locked.CompareAndSwap(false, true) {
			return true
		}
	}
	return false
}

// unlock also does what was left for the holder, and gives back what is over budget.
func (s *shelf[T]) unlock() {
	for {
		if s.inbox.Load() != nil {
			for p := s.inbox.Swap(nil); p != nil; p = p.next {
				s.put(p.batch)
			}
		}
		victim, chunks := s.evict()
		watch := s.used && !s.watched
		s.watched = s.watched || watch
		s.locked.Store(false)

		if watch {
			s.watch()
		}
		if victim != nil {
			victim.discard(&chunks)
		}
		// A parcel pushed before the store above is seen here. Whoever pushes one later tries the lock afterwards.
		// If the lock is taken, its new holder comes through here too.
		if victim == nil && s.inbox.Load() == nil || !s.tryLock() {
			return
		}
	}
}

// take returns an idle chunk, or nil. It fills up slabs that are in use first, so that empty ones can go.
func (s *shelf[T]) take() *Chunk[T] {
	s.used = true
	if s.idle == 0 {
		s.revive()
	}
	b := s.partial.front
	if b == nil {
		if b = s.empty.front; b == nil {
			return nil
		}
	}
	index := b.idle.takeFirst()
	s.account(b, -1)
	return &b.chunks[index]
}

// give makes chunks idle. The caller does not hold the lock.
func (s *shelf[T]) give(chunks batch[T]) {
	if s.tryLock() {
		s.put(chunks)
		s.unlock()
		return
	}
	p := &parcel[T]{batch: chunks, next: s.inbox.Load()}
	for !s.inbox.CompareAndSwap(p.next, p) {
		p.next = s.inbox.Load()
	}
	if s.tryLock() {
		s.unlock()
	}
}

func (s *shelf[T]) put(chunks batch[T]) {
	s.used = true
	b := chunks.slab
	if !b.shelved {
		b.shelved, b.inUse = true, len(b.chunks)
		s.inUse += s.bytes(b.inUse)
	}
	for i := range chunks.count {
		b.idle.add(chunks.first + i)
	}
	s.account(b, chunks.count)
}

// account records that count chunks of b went from use to idleness, or back if it is negative.
func (s *shelf[T]) account(b *slab[T], count int) {
	b.inUse -= count
	s.inUse -= s.bytes(count)
	s.idle += s.bytes(count)
	switch {
	case b.idle.isEmpty():
		b.unlist()
	case b.inUse == 0:
		s.empty.moveToFront(b)
	default:
		s.partial.moveToFront(b)
	}
}

func (s *shelf[T]) bytes(chunks int) int64 { return int64(chunks) * int64(s.shape.stride) }

// budget lets a large backlog swing without system calls, and gives its slabs time to empty before they are evicted.
func (s *shelf[T]) budget() int64 {
	if !s.used && !s.watched {
		return 0
	}
	return int64(s.reserve) + s.inUse/2
}

// nextSlabBytes keeps a small arena small, and spares a large one most of its page faults.
func (s *shelf[T]) nextSlabBytes() int {
	if s.inUse >= busyBytes && s.budget() >= hugeSlab {
		return hugeSlab
	}
	return smallSlab
}

// grow makes a slab, shelves all of it but one chunk, and returns that. The caller does not hold the lock.
func (s *shelf[T]) grow(bytes int) *Chunk[T] {
	b := newSlab(s, bytes)
	s.give(batch[T]{b, 1, len(b.chunks) - 1})
	return &b.chunks[0]
}

// evict takes idle chunks off a shelf that is over budget, from the slab that was left alone longest. If they are
// mapped it returns them, to be discarded once the lock is free.
func (s *shelf[T]) evict() (*slab[T], chunkSet) {
	for s.idle > s.budget() {
		b := s.empty.back
		if b == nil {
			if b = s.partial.back; b == nil || !b.mapped() {
				break // a heap slab goes whole or not at all
			}
		}
		chunks := b.idle
		b.idle = chunkSet{}
		b.unlist()
		s.idle -= s.bytes(chunks.count())
		if b.mapped() {
			return b, chunks
		}
		b.shelved = false
		s.surplus = append(s.surplus, weak.Make(b))
	}
	return nil, chunkSet{}
}

// revive shelves a surplus slab, if one is left.
func (s *shelf[T]) revive() {
	last := len(s.surplus) - 1
	if last < 0 {
		return
	}
	if b := s.surplus[last].Value(); b != nil {
		s.surplus = s.surplus[:last]
		s.put(batch[T]{b, 0, len(b.chunks)})
	} else {
		s.surplus = nil // the collection that took the newest took the others too
	}
}

// watch has afterCollection called once the collector has run. It holds the shelf weakly, to let it be dropped.
func (s *shelf[T]) watch() {
	runtime.AddCleanup(new(*byte), func(w weak.Pointer[shelf[T]]) {
		if s := w.Value(); s != nil {
			s.afterCollection()
		}
	}, weak.Make(s))
}

// afterCollection takes the budget away from a shelf that nobody has used since the collection before.
func (s *shelf[T]) afterCollection() {
	if !s.tryLock() {
		s.watch()
		return
	}
	s.watched, s.used = s.used, false
	again := s.watched
	if !again {
		s.surplus = nil
	}
	s.unlock()
	if again {
		s.watch()
	}
}
