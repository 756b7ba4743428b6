package asm

import (
	"sync/atomic"
	"unsafe"
)

// A Uint128 is two 64-bit halves that are read and changed as one. The zero Uint128 holds 0, 0. Its methods are
// sequentially consistent. It must not be copied after first use.
//
// It is aligned wherever it lies: on the heap or the stack, in a struct or a slice. Go aligns nothing to 16 bytes,
// so it has three words, of which two neighbours always form an aligned pair. The low half is the middle word, and
// the high half is the other word of that pair.
//
// The collector does not look inside. To pair a pointer with a counter, use atomics.Tagged.
type Uint128 struct {
	_     [0]atomic.Uint64 // aligns words to 8 bytes, and makes go vet refuse copies
	words [3]uint64
}

// LockFree128 reports whether Uint128 uses the processor's instruction. Otherwise each Uint128 holds a lock, as it
// also does under the race detector, which cannot see into assembly.
func LockFree128() bool { return !raceEnabled && hasCAS128 }

// CompareAndSwap sets the halves to lo and hi if they are oldLo and oldHi, and reports whether it did.
func (u *Uint128) CompareAndSwap(oldLo, oldHi, lo, hi uint64) bool {
	seenLo, seenHi := u.exchange(oldLo, oldHi, lo, hi)
	return seenLo == oldLo && seenHi == oldHi
}

// Load returns both halves as they were at one instant. It costs as much as CompareAndSwap.
func (u *Uint128) Load() (lo, hi uint64) { return u.exchange(0, 0, 0, 0) }

// exchange is a compare-and-swap that returns the halves it found.
func (u *Uint128) exchange(oldLo, oldHi, lo, hi uint64) (seenLo, seenHi uint64) {
	if !LockFree128() {
		return u.exchangeGo(oldLo, oldHi, lo, hi)
	}
	// A stack that moves keeps its alignment, so the answer never changes.
	if middle := &u.words[1]; uintptr(unsafe.Pointer(middle))%16 == 0 {
		return cas128(middle, oldLo, oldHi, lo, hi)
	}
	seenHi, seenLo = cas128(&u.words[0], oldHi, oldLo, hi, lo)
	return seenLo, seenHi
}
