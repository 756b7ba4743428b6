package arena

import (
	"runtime"
	"testing"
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

// InUse returns how many chunks the shelves count as in use.
func (a *Arena[T]) InUse() (chunks int) {
	for s := a.shelves.Load(); s != nil; s = s.next.Load() {
		s.lock().unlock() // empties the inbox
		chunks += s.lock().inUse
		s.unlock()
	}
	return chunks
}

func (s *shelf[T]) lock() *shelf[T] {
	for !s.tryLock() {
		runtime.Gosched()
	}
	return s
}
