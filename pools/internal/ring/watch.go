package ring

import (
	"context"

	"github.com/shoal/shoal/pools/internal/waiting"
)

// NotEmpty returns a channel that is closed once the ring has an item or is not open.
func (r *Ring[T]) NotEmpty() <-chan struct{} { return r.signal(&r.head, &r.tail) }

// NotFull is NotEmpty for room.
func (r *Ring[T]) NotFull() <-chan struct{} { return r.signal(&r.tail, &r.head) }

// signal is for a call that wants to go on at its own end. Only a call at the other can let it, so that end's lock is
// enough to be sure that it cannot.
func (r *Ring[T]) signal(own, other *end[T]) <-chan struct{} {
	r.check()
	if bound := own.bound.Load(); own.published() < bound {
		return r.ready.Channel()
	}
	other.Lock()
	defer other.Unlock()
	if !r.isOpen() || other.provided(&own.cursor) > 0 {
		return r.ready.Channel()
	}
	return other.watch().Signal()
}

// Await waits until the ring has about want items, or ctx ends. It reports whether the ring is open.
func (r *Ring[T]) Await(ctx context.Context, want uint64) bool {
	t := &r.tail
	t.Lock()
	if r.isOpen() && t.provided(&r.head.cursor) < want {
		ws := t.watch()
		ws.Sleep(ctx, ws.Join(want), &t.cursor)
	} else {
		t.Unlock()
	}
	return r.isOpen()
}

// watch makes the next call at the end look at its watchers.
func (e *end[T]) watch() *waiting.Watchers {
	if e.shut(); e.watchers == nil {
		e.watchers = new(waiting.Watchers)
	}
	return e.watchers
}

// tell follows each move off the fast path. It wakes the watchers that have enough, and ends the window where the next
// will have.
func (e *end[T]) tell(other *cursor) {
	if e.watchers != nil && e.watchers.Any() {
		quiet := e.watchers.Tell(e.provided(other))
		e.window = e.window[:e.next+int(min(quiet, uint64(len(e.window)-e.next)))]
	}
}
