package arena

import (
	"runtime"
	"testing"
)

// What the tests need to know of the budget.
const (
	FirstReserve = firstReserve
	HugeSlab     = hugeSlab
)

// SetPageSize pretends that pages are larger than they are, until the test ends.
func SetPageSize(t *testing.T, bytes int) {
	before := pageSize
	pageSize = max(bytes, before)
	t.Cleanup(func() { pageSize = before })
}

func (c *Chunk[T]) Home() int { return c.slab.shelf.node }

// Stall holds the lock of the first shelf, like a goroutine that was stopped there.
func (a *Arena[T]) Stall() (resume func()) { return a.shelves.Load().lock().unlock }

// Account returns the bytes that the shelves count as in use and as idle.
func (a *Arena[T]) Account() (inUse, idle int64) {
	for s := a.shelves.Load(); s != nil; s = s.next.Load() {
		s.lock().unlock() // empties the inbox
		s.lock()
		inUse, idle = inUse+s.inUse, idle+s.idle
		s.unlock()
	}
	return inUse, idle
}

func (s *shelf[T]) lock() *shelf[T] {
	for !s.tryLock() {
		runtime.Gosched()
	}
	return s
}
