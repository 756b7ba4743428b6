package workload

import (
	"context"
	"slices"
	"sync"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// A listConfig says how a list, the tests' bag, behaves and misbehaves.
type listConfig[T Item] struct {
	pick  func(held []T) int // the position of the item to get; nil takes the oldest
	spoil func(item T) []T   // what to keep in place of an item; nil keeps the item
}

type list[T Item] struct {
	listConfig[T]
	mu   sync.Mutex
	held []T
}

func (l *list[T]) NewProducer() *list[T] { return l }
func (l *list[T]) NewConsumer() *list[T] { return l }
func (l *list[T]) Release()              {}

func (l *list[T]) Put(item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.spoil != nil {
		l.held = append(l.held, l.spoil(item)...)
	} else {
		l.held = append(l.held, item)
	}
}

func (l *list[T]) Get() (item T, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case len(l.held) == 0:
		return item, false
	case l.pick == nil:
		item, l.held = l.held[0], l.held[1:]
	default:
		i := l.pick(l.held)
		item = l.held[i]
		l.held = slices.Delete(l.held, i, i+1)
	}
	return item, true
}

func openList[T Item](cfg listConfig[T]) (Bag[T], error) { //nolint:unparam // a Family's signature
	l := &list[T]{listConfig: cfg}
	return Bag[T]{
		Queue: Queue{
			Produce: func(src *Source) error {
				for src.More() {
					l.Put(Next[T](src))
				}
				return nil
			},
			Consume: func(sink *Sink) error {
				for sink.More() {
					if item, ok := l.Get(); ok {
						Take(sink, item)
					} else {
						sink.Missed()
					}
				}
				return nil
			},
		},
		Over: func(opts ...pools.Option) (*pools.Pool[T], error) { return pools.Over(l, opts...) },
	}, nil
}

// listOf returns a contender for workloads with items of type T.
func listOf[T Item](cfg listConfig[T]) Contender {
	return Contender{Name: "list", Supports: Spec.NeedsNoPool, Open: openBare(openList[T], cfg)}
}

// altered returns the contender with each of its queues changed.
func altered(contender Contender, change func(*Queue)) Contender {
	open := contender.Open
	contender.Open = func(ctx context.Context, spec Spec) (Queue, error) {
		queue, err := open(ctx, spec)
		change(&queue)
		return queue, err
	}
	return contender
}

func mustRun(t *testing.T, spec Spec, contender Contender, items int) Result {
	t.Helper()
	result, err := Run(t.Context(), spec, contender, items)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

var oneToOne = Spec{Producers: 1, Consumers: 1}
