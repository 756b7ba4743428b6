package salsa

import (
	"runtime"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/internal/sched"
)

const producerName = "salsa.Producer"

// A Producer puts items into a Bag. One goroutine uses it at a time.
type Producer[T any] struct {
	guard   guard.Handle
	state   *producerState[T]
	cleanup runtime.Cleanup
}

type producerState[T any] struct {
	lifetime
	_    atomics.Pad
	core salsacore.Producer[T]
	_    atomics.Pad
}

// NewProducer returns a new producer.
func (b *Bag[T]) NewProducer() *Producer[T] {
	state := new(producerState[T])
	b.core().InitProducer(&state.core)
	state.begin(&b.live)
	p := &Producer[T]{guard: guard.Open(), state: state}
	p.cleanup = sched.OnDrop(p, state, (*producerState[T]).release)
	return p
}

// Put adds an item, which any consumer can get as soon as Put returns.
func (p *Producer[T]) Put(item T) {
	p.guard.Use(producerName)
	core := &p.state.core
	open := core.Open()
	if n, i := core.Next(); i >= uint64(len(open)) {
		core.Put(item)
	} else if open[i] = item; !core.Publish(open[i:i+1], n) {
		core.Fence()
	}
	runtime.KeepAlive(p)
}

// PutBatch adds all of items. It does not keep the slice.
func (p *Producer[T]) PutBatch(items []T) {
	p.guard.Use(producerName)
	p.state.core.PutBatch(items)
	runtime.KeepAlive(p)
}

// Release ends the producer; its items stay in the bag. A second Release does nothing, and a producer that is
// dropped is released after a garbage collection.
func (p *Producer[T]) Release() {
	if p.guard.Close() {
		p.cleanup.Stop()
		p.state.release()
		p.state = nil
	}
}

func (s *producerState[T]) release() {
	s.core.Release()
	s.end()
}
