package pools

import (
	"fmt"
	"reflect"

	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/pools/salsa"
)

// A Bag is an algorithm that holds items: unbounded, and it never waits. It returns each item exactly once, with the
// Put synchronized before the Get; its Get reports false only if it was empty at some moment during the call; and
// once a Put returns, any consumer can get the item. It makes handles for any goroutine, and lets them pass between
// goroutines. Its calls may take locks and run users' code, but must not call the pool or end their goroutine. All but
// Release may panic, before they have moved an item. A panic reaches the caller, except that one after the first item
// of a GetBatch or FillBatch only ends the batch, so that none is lost.
type Bag[P, C any] interface {
	NewProducer() P
	NewConsumer() C
}

// A BagProducer puts items into a Bag.
type BagProducer[T any] interface {
	Put(item T)
	Release()
}

// A BagConsumer gets items from a Bag.
type BagConsumer[T any] interface {
	Get() (T, bool)
	Release()
}

// Over returns a pool that keeps its items in an empty bag, which it then owns. The type arguments are inferred:
//
//	bag, err := cafe.New[Job](cafe.Config{Fairness: 255})
//	pool, err := pools.Over(bag, pools.WithCapacity(10_000))
func Over[T any, P BagProducer[T], C BagConsumer[T]](bag Bag[P, C], opts ...Option) (*Pool[T], error) {
	if isNil(bag) {
		return nil, fmt.Errorf("pools: Over: bag is nil (%T), but must be an empty bag", bag)
	}
	s, err := apply(opts)
	if err != nil {
		return nil, err
	}
	b := newBagged[T](s.capacity)
	b.newProducer = func() BagProducer[T] { return bag.NewProducer() }
	b.newConsumer = func() BagConsumer[T] { return bag.NewConsumer() }
	if own, ok := any(bag).(*salsa.Bag[T]); ok {
		b.salsa = salsacore.Unwrap[T](own) // for the same fast path as with New
	}
	p := newPool[T](s)
	p.bagged.Store(b)
	return p, nil
}

// ProducerFrom returns a producer that puts through a handle of the bag given to Over, such as one that was tuned
// first. It takes the handle over, and releases it in the end.
func (p *Pool[T]) ProducerFrom(handle BagProducer[T]) *Producer[T] {
	h := &Producer[T]{guard: guard.Open(), pool: p}
	h.adopt(p.admitHandle("ProducerFrom", handle).newPutter(handle))
	return h
}

// ConsumerFrom is ProducerFrom for a consumer. Waiters take turns, so an item that handle takes may go to a get
// that has waited for longer, and while this consumer waits it may be handed one that did not come through handle.
func (p *Pool[T]) ConsumerFrom(handle BagConsumer[T]) *Consumer[T] {
	h := &Consumer[T]{guard: guard.Open(), pool: p}
	h.adopt(p.admitHandle("ConsumerFrom", handle).newGetter(handle))
	return h
}

func (p *Pool[T]) admitHandle(method string, handle interface{ Release() }) *bagged[T] {
	p.check()
	b := p.bagged.Load()
	if b == nil || b.newProducer == nil {
		panic("pools: " + method + " needs a pool made by Over: the handle cannot be of this pool's bag")
	}
	if isNil(handle) {
		panic("pools: " + method + " needs a handle of the pool's bag, not nil")
	}
	return b
}

func isNil[V any](value V) bool {
	v := reflect.ValueOf(value)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}
