package stm_test

import (
	"fmt"

	"github.com/shoal/shoal/stm"
)

// A buffer is a bounded queue. Its methods take a Tx, so that a caller can combine them with any other change.
type buffer[T any] struct {
	slots      []stm.Var[T]
	head, tail stm.Var[int] // how many items were taken, and put
}

func newBuffer[T any](capacity int) *buffer[T] {
	return &buffer[T]{slots: make([]stm.Var[T], capacity)}
}

func (b *buffer[T]) put(tx *stm.Tx, item T) {
	tail := b.tail.Get(tx)
	if tail-b.head.Get(tx) == len(b.slots) {
		tx.Retry() // full: sleep until head or tail changes
	}
	b.slots[tail%len(b.slots)].Set(tx, item)
	b.tail.Set(tx, tail+1)
}

func (b *buffer[T]) take(tx *stm.Tx) T {
	head := b.head.Get(tx)
	if head == b.tail.Get(tx) {
		tx.Retry() // empty
	}
	b.head.Set(tx, head+1)
	return b.slots[head%len(b.slots)].Get(tx)
}

// Six items pass through a buffer of three. The consumer takes two in one transaction, so it waits until it can have
// both, which no channel offers.
func ExampleTx_Retry() {
	b := newBuffer[int](3)
	go func() {
		for item := range 6 {
			_ = stm.Atomically(func(tx *stm.Tx) error { b.put(tx, item); return nil })
		}
	}()
	for range 3 {
		var first, second int
		_ = stm.Atomically(func(tx *stm.Tx) error {
			first, second = b.take(tx), b.take(tx)
			return nil
		})
		fmt.Println(first, second)
	}
	// Output:
	// 0 1
	// 2 3
	// 4 5
}
