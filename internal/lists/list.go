package lists

// A List is a stack or a queue that any number of goroutines may use at once, each with Spares of its own.
// It shares no cache line with another list.
type List[T any] interface {
	Prober
	// Push adds an item.
	Push(item T, spares *Spares[T])
	// Pop removes an item. It reports false only if the list was empty at some moment during the call.
	Pop(spares *Spares[T]) (T, bool)
	// Len takes constant time and no lock. It is exact while no other call is in progress, and otherwise an estimate.
	Len() int
	// Pushes and Pops count the calls that have succeeded, as exactly as Len. On a lock-free queue each reads only
	// its own end.
	Pushes() uint64
	Pops() uint64
}

// A Kind says which list is wanted. The zero Kind is Treiber's stack.
type Kind struct {
	FIFO   bool // a queue, instead of a stack
	Locked bool // behind a mutex, instead of lock-free
}

// New returns an empty list.
func New[T any](kind Kind) List[T] {
	switch {
	case kind.Locked:
		return &locked[T]{fifo: kind.FIFO}
	case kind.FIFO:
		return newQueue[T]()
	default:
		return new(stack[T])
	}
}

// NewArray returns n empty lists.
func NewArray[T any](n int, kind Kind) []List[T] {
	all := make([]List[T], n)
	for i := range all {
		all[i] = New[T](kind)
	}
	return all
}
