package lists

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// A slot holds one item. Its owner is the pusher that claimed it, and then the popper that took it.
type slot[T any] struct {
	// label is 0 while the slot is vacant, and otherwise one more than the item's mark. Only the owner writes it.
	label atomics.Word
	// item is the owner's alone, which the simulator checks.
	item [1]T
}

// fill orders nothing: the caller goes on to publish the slot.
func (s *slot[T]) fill(item T, mark uint64) {
	if sched.Simulated {
		sched.Writes(s.item[:])
	}
	s.item[0] = item
	s.label.StoreRelaxed(mark + 1)
}

// take clears the slot, so that it does not keep the item alive, and gives it up.
func (s *slot[T]) take() (item T, mark uint64) {
	if sched.Simulated {
		sched.Writes(s.item[:])
	}
	item, s.item[0] = s.item[0], item
	mark = s.label.Load() - 1
	s.label.StoreRelease(0)
	return item, mark
}

func (s *slot[T]) vacant() bool { return s.label.Load() == 0 }

// mark is for anyone to call. It reports false if the item has just been taken.
func (s *slot[T]) mark() (uint64, bool) {
	label := s.label.Load()
	return label - 1, label != 0
}
