package ring

import (
	"weak"

	"github.com/shoal/shoal/internal/sched"
)

// A segment has the slots of consecutive positions. The items lie in a list of segments from the head's to the tail's.
type segment[T any] struct {
	slots []T
	// next is written by the tail before it puts an item there, and read by the head after it has seen that item.
	next *segment[T]
}

// spares are the segments that the head has drained, kept for the tail. A flow therefore allocates nothing however its
// backlog swings, and yet the next collection takes back what a burst has left.
type spares[T any] struct {
	mu sched.Mutex // taken under an end's lock
	// small is the last one drained, if it is not full. A tiny capacity needs one every few items, and to get it from
	// the kind is slow if another P gave it back.
	small *segment[T]
	full  weak.Pointer[stack[T]]
}

type stack[T any] struct{ top *segment[T] }

// take returns an empty segment of a length that k has chosen.
func (s *spares[T]) take(k *kind[T], length int) (spare *segment[T]) {
	s.mu.Lock()
	switch {
	case length == k.full:
		if full := s.full.Value(); full != nil && full.top != nil {
			spare, full.top = full.top, full.top.next
			spare.next = nil
		}
	case s.small != nil && len(s.small.slots) == length:
		spare, s.small = s.small, nil
	default:
		spare, _ = k.idle(length).Get().(*segment[T])
	}
	s.mu.Unlock()
	if spare == nil {
		return &segment[T]{slots: make([]T, length)}
	}
	return spare
}

// keep takes a segment that both ends have left.
func (s *spares[T]) keep(k *kind[T], drained *segment[T]) {
	drained.next = nil
	if len(drained.slots) == 0 { // the stub
		return
	}
	s.mu.Lock()
	s.recycleSmall(k)
	if len(drained.slots) < k.full {
		s.small = drained
	} else if full := s.full.Value(); full != nil {
		drained.next, full.top = full.top, drained
	} else {
		s.full = weak.Make(&stack[T]{drained})
	}
	s.mu.Unlock()
}

// recycleSmall gives up the small spare, if there is one. It needs mu, or the locks of both ends.
func (s *spares[T]) recycleSmall(k *kind[T]) {
	if s.small != nil {
		k.recycle(s.small)
		s.small = nil
	}
}

// recycle offers a segment that is in no list to other rings, if it is small.
func (k *kind[T]) recycle(s *segment[T]) {
	if len(s.slots) < k.full {
		k.idle(len(s.slots)).Put(s)
	}
}
