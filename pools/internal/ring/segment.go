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
// backlog swings, and yet a collection takes back all but one small segment.
type spares[T any] struct {
	mu    sched.Mutex // taken under an end's lock
	small *segment[T]
	full  weak.Pointer[stack[T]]
}

type stack[T any] struct{ top *segment[T] }

// take returns a segment of at least so many slots.
func (s *spares[T]) take(k *kind[T], length int) (spare *segment[T]) {
	s.mu.Lock()
	if length < k.full {
		spare = s.small
	} else if full := s.full.Value(); full != nil && full.top != nil {
		spare, full.top = full.top, full.top.next
	}
	s.small = nil
	s.mu.Unlock()
	if spare == nil || len(spare.slots) < length {
		return &segment[T]{slots: make([]T, length)}
	}
	spare.next = nil
	return spare
}

func (s *spares[T]) keep(k *kind[T], drained *segment[T]) {
	if drained.next = nil; len(drained.slots) == 0 {
		return
	}
	s.mu.Lock()
	if len(drained.slots) < k.full {
		s.small = drained
	} else if full := s.full.Value(); full != nil {
		drained.next, full.top = full.top, drained
	} else {
		s.full = weak.Make(&stack[T]{drained})
	}
	s.mu.Unlock()
}
