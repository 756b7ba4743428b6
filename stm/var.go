package stm

import (
	"unsafe"

	"github.com/shoal/shoal/internal/tl2"
)

// A Var is a variable that transactions share. The zero Var holds the zero value, and a Var must not be copied after
// first use. It takes 8 bytes for its lock, and whole words for its value.
//
// Values are copied shallowly: what a pointer, slice or map in one refers to is not protected. Treat that as
// immutable, or build it from Vars too.
type Var[T any] struct {
	lock tl2.Lock
	cell tl2.Cell[T]
}

// NewVar returns a variable that holds value. A value of up to 56 bytes shares a cache line with its lock.
func NewVar[T any](value T) *Var[T] {
	// The allocator aligns an object whose size is a power of two to that size, and rounds 56 up to 64.
	var v *Var[T]
	switch unsafe.Sizeof(*v) {
	case 24:
		v = newPadded[T, [8]byte]()
	case 40, 48:
		v = newPadded[T, [16]byte]()
	default:
		v = new(Var[T])
	}
	v.cell.Init(value)
	return v
}

func newPadded[T, Padding any]() *Var[T] {
	return &new(struct {
		v Var[T]
		_ Padding
	}).v
}

// Get returns the value as the transaction sees it, which includes its own writes.
func (v *Var[T]) Get(tx *Tx) T { return tl2.Get((*tl2.Tx)(tx), &v.lock, &v.cell) }

// Set gives the variable a value, which others see once the transaction commits.
func (v *Var[T]) Set(tx *Tx, value T) { tl2.Set((*tl2.Tx)(tx), &v.lock, &v.cell, value) }

// Load returns the value, like a transaction that reads only v. It must not be called inside a transaction.
func (v *Var[T]) Load() T { return tl2.Load(&v.lock, &v.cell) }

// A package exports for inlining only those functions of its imports that it has inlined itself. Without an instance
// here, the instances in other packages would make a call for each atomic load.
var _ Var[int]
