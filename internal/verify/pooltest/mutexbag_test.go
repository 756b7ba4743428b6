package pooltest

import (
	"sync"
	"testing"

	"github.com/shoal/shoal/internal/verify/bagtest"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// A mutexBag is the least that a user can write: a stack under a lock, which is its own producer and consumer.
type mutexBag[T any] struct {
	mu  sync.Mutex
	top *link[T]
}

type link[T any] struct {
	item  T
	below *link[T]
}

func (b *mutexBag[T]) NewProducer() *mutexBag[T] { return b }
func (b *mutexBag[T]) NewConsumer() *mutexBag[T] { return b }
func (b *mutexBag[T]) Release()                  {}

func (b *mutexBag[T]) Put(item T) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.top = &link[T]{item, b.top}
}

func (b *mutexBag[T]) Get() (item T, ok bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if ok = b.top != nil; ok {
		item, b.top = b.top.item, b.top.below
	}
	return item, ok
}

func newMutexBag[T any](struct{}) (*mutexBag[T], error) { return new(mutexBag[T]), nil }

func TestPoolsOverAMutexBag(t *testing.T) {
	Over(bagtest.Suite[struct{}]{
		Words:      bagtest.Of(newMutexBag[uint64]),
		Pointers:   bagtest.Of(newMutexBag[*bagtest.Box]),
		Interfaces: bagtest.Of(newMutexBag[any]),
		Empties:    bagtest.Of(newMutexBag[struct{}]),
		Pages:      bagtest.Of(newMutexBag[bagtest.Page]),
	}.With(struct{}{})).RunAll(t, "mutex")
}
