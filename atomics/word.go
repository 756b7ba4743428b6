package atomics

import "sync/atomic"

// A Word is a 64-bit unsigned integer that goroutines share. The zero Word holds 0.
// It is aligned on 32-bit platforms too, and must not be copied after first use.
//
// Every method but StoreRelease and StoreRelaxed is sequentially consistent, as in sync/atomic.
type Word struct {
	_ [0]atomic.Uint64 // aligns v, and makes go vet refuse copies
	v uint64
}

// Load returns the value.
func (w *Word) Load() uint64 {
	if simulated && simulating() {
		return simLoad(&w.v)
	}
	return atomic.LoadUint64(&w.v)
}

// Store sets the value. No later load can overtake it.
func (w *Word) Store(v uint64) {
	if simulated && simulating() {
		simStore(&w.v, v)
		return
	}
	atomic.StoreUint64(&w.v, v)
}

// StoreRelease sets the value after everything the caller did before, but a later load can overtake it.
// On amd64 it is a plain store.
func (w *Word) StoreRelease(v uint64) {
	if simulated && simulating() {
		simStoreRelease(&w.v, v)
		return
	}
	if plainRelease {
		w.v = v
		return
	}
	atomic.StoreUint64(&w.v, v)
}

// StoreRelaxed sets the value and orders nothing. On amd64 and arm64 it is a plain store.
func (w *Word) StoreRelaxed(v uint64) {
	if simulated && simulating() {
		simStoreRelaxed(&w.v, v)
		return
	}
	if plainRelaxed {
		w.v = v
		return
	}
	atomic.StoreUint64(&w.v, v)
}

// Add adds delta and returns the new value.
func (w *Word) Add(delta uint64) uint64 {
	if simulated && simulating() {
		return simAdd(&w.v, delta)
	}
	return atomic.AddUint64(&w.v, delta)
}

// Swap sets the value and returns the old one.
func (w *Word) Swap(v uint64) uint64 {
	if simulated && simulating() {
		return simSwap(&w.v, v)
	}
	return atomic.SwapUint64(&w.v, v)
}

// CompareAndSwap sets the value to next if it is old, and reports whether it did.
func (w *Word) CompareAndSwap(old, next uint64) bool {
	if simulated && simulating() {
		return simCompareAndSwap(&w.v, old, next)
	}
	return atomic.CompareAndSwapUint64(&w.v, old, next)
}
