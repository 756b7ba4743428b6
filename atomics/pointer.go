package atomics

import (
	"sync/atomic"
	"unsafe"
)

// A Pointer is a *T that goroutines share. The zero Pointer holds nil. It must not be copied after first use.
//
// Every method but StoreRelease is sequentially consistent, as in sync/atomic.
type Pointer[T any] struct {
	_ [0]atomic.Pointer[T] // forbids conversion between element types, and makes go vet refuse copies
	p unsafe.Pointer
}

// Load returns the pointer.
func (p *Pointer[T]) Load() *T {
	if simulated && simulating() {
		return (*T)(simLoad(&p.p))
	}
	return (*T)(atomic.LoadPointer(&p.p))
}

// Store sets the pointer. No later load can overtake it.
func (p *Pointer[T]) Store(v *T) {
	if simulated && simulating() {
		simStore(&p.p, unsafe.Pointer(v))
		return
	}
	atomic.StorePointer(&p.p, unsafe.Pointer(v))
}

// StoreRelease sets the pointer after everything the caller did before, but a later load can overtake it.
// On amd64 it is a plain store.
func (p *Pointer[T]) StoreRelease(v *T) {
	if simulated && simulating() {
		simStoreRelease(&p.p, unsafe.Pointer(v))
		return
	}
	if plainRelease {
		p.p = unsafe.Pointer(v)
		return
	}
	atomic.StorePointer(&p.p, unsafe.Pointer(v))
}

// Swap sets the pointer and returns the old one.
func (p *Pointer[T]) Swap(v *T) *T {
	if simulated && simulating() {
		return (*T)(simSwap(&p.p, unsafe.Pointer(v)))
	}
	return (*T)(atomic.SwapPointer(&p.p, unsafe.Pointer(v)))
}

// CompareAndSwap sets the pointer to next if it is old, and reports whether it did.
func (p *Pointer[T]) CompareAndSwap(old, next *T) bool {
	if simulated && simulating() {
		return simCompareAndSwap(&p.p, unsafe.Pointer(old), unsafe.Pointer(next))
	}
	return atomic.CompareAndSwapPointer(&p.p, unsafe.Pointer(old), unsafe.Pointer(next))
}
