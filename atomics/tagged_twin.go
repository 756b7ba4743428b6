package atomics

import "unsafe"

// Without the 128-bit instruction a taggedPair is a sequence lock made of ordinary atomics, which the race detector
// and the collector both see. The word before holds twice the tag, plus one while a writer is changing the pointer.

func (t *taggedPair) loadSequenced() (unsafe.Pointer, uint64) {
	for {
		sequence := t.before.Load()
		if sequence%2 != 0 {
			awaitPinned()
			continue
		}
		p := unsafe.Pointer(t.p.Load())
		if t.before.Load() == sequence {
			return p, sequence / 2
		}
	}
}

func (t *taggedPair) compareAndSwapSequenced(old unsafe.Pointer, tag uint64, next unsafe.Pointer) bool {
	if p, current := t.loadSequenced(); p != old || current != tag {
		return false
	}
	if !simulating() {
		pin() // others spin while the number is odd
	}
	swapped := t.before.CompareAndSwap(2*tag, 2*tag+1)
	if swapped {
		t.p.Store((*byte)(next))
		t.before.Store(2*tag + 2)
	}
	if !simulating() {
		unpin()
	}
	return swapped
}
