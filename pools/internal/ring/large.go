package ring

import (
	"unsafe"

	"github.com/shoal/shoal/pools/internal/waiting"
)

// Copying an item of more than largeBytes costs more than the rest of its call.
const largeBytes = 2 << 10

// large is a constant once it is compiled.
func large[T any]() bool { return unsafe.Sizeof(*new(T)) > largeBytes }

// Holder returns where a loop is to keep the item that it gets, and the waiter to pass to Get and at last to Free.
//
// That is small and nil, unless the item is large. A large one stays in the waiter, where a put leaves it for a loop
// that sleeps. That saves a copy, and small takes no room on the loop's stack.
func (r *Ring[T]) Holder(small *T) (item *T, own *waiting.Waiter[T]) {
	if unsafe.Sizeof(*small) <= largeBytes { // a call of large would keep this from being inlined
		return small, nil
	}
	own = r.newWaiter()
	return &own.Value, own
}
