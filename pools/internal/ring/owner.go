package ring

import (
	"errors"
	"reflect"

	"github.com/shoal/shoal/internal/sched"
)

// An Owner is a pool, which promises no order, and keeps its items in a ring only until it has earned something better.
type Owner interface {
	// Outgrown is asked under the tail's lock before each new segment, with how many items have passed, how many are
	// held, and how often a get has slept. If it reports true, the put fails with ErrOutgrown, and the owner is to call
	// Retire.
	Outgrown(passed, held, sleeps uint64) bool
}

// ErrOutgrown is returned by a call that has moved nothing, because the ring is retired or should be.
var ErrOutgrown = errors.New("ring: outgrown")

// Retire empties an open ring for good, and reports whether it was open. Under both locks it calls keep for each run of
// items, oldest first, and then done. From then on all calls, also those that waited, fail with ErrOutgrown.
func (r *Ring[T]) Retire(keep func(items []T), done func()) bool {
	r.lockBoth()
	defer r.unlockBoth()
	if !r.isOpen() {
		return false
	}
	h := &r.head
	for r.openHead() {
		keep(h.window[h.next:])
		r.skip(len(h.window) - h.next)
	}
	done()
	r.finish(retired)
	return true
}

// Stats returns how often a call has slept, and the bytes of the segments that a collection would leave.
func (r *Ring[T]) Stats() (sleeps, bytes uint64) {
	r.lockBoth()
	defer r.unlockBoth()
	slots := 0
	for _, list := range [...]*segment[T]{r.head.segment, r.spares.small} {
		for s := list; s != nil; s = s.next {
			slots += len(s.slots)
		}
	}
	return r.head.sleeps + r.tail.sleeps, uint64(slots) * uint64(reflect.TypeFor[T]().Size())
}

// shuffle may swap the two oldest items, so that under the race detector a program which relies on a pool's order
// fails its tests. It does so only at even positions, so that no item is put off twice.
func (r *Ring[T]) shuffle() {
	h := &r.head
	if h.position()%2 != 0 || h.reach(&r.tail.cursor) < 2 || sched.Random()%2 == 0 {
		return
	}
	first, rest := &h.segment.slots[h.next], h.segment.slots[h.next+1:]
	if len(rest) == 0 {
		rest = h.segment.next.slots
	}
	*first, rest[0] = rest[0], *first
}
