//go:build shoalsim

package lists

import (
	"sync"

	"github.com/shoal/shoal/atomics"
)

// batches keeps every batch here, since a simulated run must not depend on the collector.
type batches[T any] struct {
	calls atomics.Word // shows the simulator that a put comes before the take that returns its batch
	mu    sync.Mutex   // never held across a simulated step
	all   []*block[T]
}

func (s *batches[T]) put(b *block[T]) {
	s.calls.Add(1)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.all = append(s.all, b)
}

func (s *batches[T]) take() (b *block[T]) {
	s.mu.Lock()
	if last := len(s.all) - 1; last >= 0 {
		b, s.all = s.all[last], s.all[:last]
	}
	s.mu.Unlock()
	if b != nil {
		s.calls.Add(1)
	}
	return b
}
