package rivals

import (
	"sync"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/measure/workload"
)

// Mutex returns the contender "mutex": a slice behind a sync.Mutex. It is used as a stack, which spares it a second
// index and keeps its items in the cache.
func Mutex() workload.Contender {
	return streamer("mutex", limits{}, openers{
		workload.WordItems:    openMutex[uint64],
		workload.PointerItems: openMutex[*byte],
		workload.WideItems:    openMutex[workload.Wide],
	})
}

type lockedSlice[T any] struct {
	_     atomics.Pad
	mu    sync.Mutex
	items []T
	_     atomics.Pad
}

func (s *lockedSlice[T]) put(item T) {
	s.mu.Lock()
	s.items = append(s.items, item)
	s.mu.Unlock()
}

func (s *lockedSlice[T]) get() (item T, ok bool) {
	s.mu.Lock()
	if last := len(s.items) - 1; last >= 0 {
		item, ok, s.items = s.items[last], true, s.items[:last]
	}
	s.mu.Unlock()
	return item, ok
}

func openMutex[T workload.Item](spec workload.Spec) workload.Queue {
	return mutexLoops[T]{&lockedSlice[T]{items: make([]T, 0, spec.Buffer())}}.loops()
}

//loopgen:loops put=put get=get
type mutexLoops[T workload.Item] struct{ queue *lockedSlice[T] }
