// Package surplus keeps memory that is not needed now for as long as that costs nothing: until the next collection.
// So a backlog can swing without allocating, and yet an idle owner holds no reserve.
package surplus

import (
	"weak"

	"github.com/shoal/shoal/atomics"
)

// lockTries outlasts a holder that is running.
const lockTries = 256

// A Stack holds objects weakly. Any goroutine may use it, and none waits for another: one that finds it busy goes
// without. What it returns depends on the collector, so a simulated run must not use it. The zero Stack is empty.
type Stack[T any] struct {
	locked atomics.Word
	// list belongs to the lock. It is weak too, or it would stay as long as the largest burst made it.
	list weak.Pointer[[]weak.Pointer[T]]
}

// Push offers an object that nobody uses any more. Making a weak pointer is dear, so an object should keep its own.
func (s *Stack[T]) Push(object weak.Pointer[T]) {
	if !s.tryLock() {
		return
	}
	list := s.list.Value()
	if list == nil {
		list = new([]weak.Pointer[T])
		s.list = weak.Make(list)
	}
	*list = append(*list, object)
	s.locked.StoreRelease(0)
}

// Pop returns the object that was pushed last, or nil.
func (s *Stack[T]) Pop() (object *T) {
	if !s.tryLock() {
		return nil
	}
	if list := s.list.Value(); list != nil && len(*list) > 0 {
		last := len(*list) - 1
		if object = (*list)[last].Value(); object != nil {
			*list = (*list)[:last]
		} else {
			*list = nil // the collection that took the newest took the others too
		}
	}
	s.locked.StoreRelease(0)
	return object
}

func (s *Stack[T]) tryLock() bool {
	for range lockTries {
		if s.locked.Load() == 0 && s.locked.CompareAndSwap(0, 1) {
			return true
		}
	}
	return false
}
