package lists

// A List is a stack or a queue that any number of goroutines may use at once, each with a Local of its own.
// It shares no cache line with another list.
//
// Len, Pushes, Pops and Due take constant time and no lock. They are for choosing among lists, and are exact only if
// no calls have overlapped and no claim has been overridden.
type List[T any] interface {
	Prober
	// Push and Pop are those of [Local], without its shortcuts.
	Push(item T, local *Local[T])
	Pop(local *Local[T]) (T, bool)
	// Len returns the number of items.
	Len() int
	// Pushes and Pops tell how far each end of a queue has come, and read only that end. Of a stack, only their
	// difference means anything.
	Pushes() uint64
	Pops() uint64
	// Due returns the mark of the item that Pop would return, if there is one.
	Due() (mark uint64, ok bool)
}

// A Kind says which list is wanted. The zero Kind is Treiber's stack.
type Kind struct {
	FIFO   bool // a queue, instead of a stack
	Locked bool // behind a mutex, instead of lock-free
}

// NewArray returns n empty lists.
func NewArray[T any](n int, kind Kind) []List[T] {
	all := make([]List[T], n)
	for i := range all {
		switch {
		case kind.Locked:
			all[i] = &locked[T]{fifo: kind.FIFO}
		case kind.FIFO:
			all[i] = newQueue[T](i)
		default:
			all[i] = &stack[T]{index: i}
		}
	}
	return all
}
