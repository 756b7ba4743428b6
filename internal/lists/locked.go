package lists

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// A locked is a linked list behind a mutex. It pops at the front, and pushes at the back if it is a queue.
type locked[T any] struct {
	Counts
	fifo bool

	mu          sched.Mutex
	front, back *link[T] // both nil while the list is empty
	_           atomics.Pad
}

func (l *locked[T]) lock(spares *Spares[T]) {
	if !l.mu.TryLock() {
		spares.Clashes++
		l.mu.Lock()
	}
}

func (l *locked[T]) Push(item T, spares *Spares[T]) {
	n := spares.links.get()
	n.item.fill(item)

	l.lock(spares)
	switch {
	case l.front == nil:
		l.front, l.back = n, n
	case l.fifo:
		l.back.next.StoreRelease(n)
		l.back = n
	default:
		n.next.StoreRelease(l.front)
		l.front = n
	}
	l.Pushed()
	l.mu.Unlock()
}

func (l *locked[T]) Pop(spares *Spares[T]) (item T, ok bool) {
	if _, empty := l.Probe(); empty {
		return item, false
	}
	l.lock(spares)
	n := l.front
	if n == nil {
		l.mu.Unlock()
		return item, false
	}
	if l.front = n.next.Load(); l.front == nil {
		l.back = nil
	}
	l.Popped()
	l.mu.Unlock()

	n.next.StoreRelease(nil)
	item = n.item.take()
	spares.links.put(n)
	return item, true
}
