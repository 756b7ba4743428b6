package atomics

import (
	"sync/atomic"
	"unsafe"
)

// Without the 128-bit instruction a taggedPair is a sequence lock made of ordinary atomics, which the race detector
// and the collector both see. The word before holds twice the tag, plus one while a writer is changing the pointer.

func (t *taggedPair) loadSequenced() (unsafe.Pointer, uint64) {
	for {
		sequence := atomic.LoadUint64(&t.before)
		if sequence%2 != 0 {
			awaitPinned()
			continue
		}
		p := atomic.LoadPointer(&t.p)
		if atomic.LoadUint64(&t.before) == sequence {
			return p, sequence / 2
		}
	}
}

func (t *taggedPair) compareAndSwapSequenced(old unsafe.Pointer, tag uint64, next unsafe.Pointer) bool {
	if p, current := t.loadSequenced(); p != old || current != tag {
		return false
	}
	pin() // others spin while the number is odd
	swapped := atomic.CompareAndSwapUint64(&t.before, 2*tag, 2*tag+1)
	if swapped {
		atomic.StorePointer(&t.p, next)
		atomic.StoreUint64(&t.before, 2*tag+2)
	}
	unpin()
	return swapped
}
