package atomics

import (
	"sync/atomic"
	"unsafe"

	"github.com/shoal/shoal/asm"
)

// A Tagged is a *T with a 64-bit tag that counts its changes. A CompareAndSwap therefore fails if the pointer has
// changed since it was loaded, even if it has changed back, and a structure can reuse its nodes at once.
//
// The zero Tagged holds nil and tag 0. It may lie anywhere that a Go pointer may, and keeps its target alive. Its
// methods do not allocate, and all but Clear are sequentially consistent. It must not be copied after first use.
//
// It is lock-free where asm.LockFree128 reports true. Elsewhere a writer holds others off for two stores.
type Tagged[T any] struct {
	_    [0]atomic.Pointer[T] // forbids conversion between element types
	pair taggedPair
}

// Load returns the pointer and the tag as they were at one instant. It writes nothing.
func (t *Tagged[T]) Load() (p *T, tag uint64) {
	raw, tag := t.pair.load()
	return (*T)(raw), tag
}

// CompareAndSwap sets the pointer to next and adds one to the tag if they are old and tag, and reports whether it did.
func (t *Tagged[T]) CompareAndSwap(old *T, tag uint64, next *T) bool {
	return t.pair.compareAndSwap(unsafe.Pointer(old), tag, unsafe.Pointer(next))
}

// Store sets the pointer and adds one to the tag. Use it to reset the link of a node that is reused: assigning a
// zero Tagged would bring old tags back.
func (t *Tagged[T]) Store(p *T) {
	for {
		if old, tag := t.Load(); t.CompareAndSwap(old, tag, p) {
			return
		}
	}
}

// Clear sets the pointer to nil and keeps the tag, with a StoreRelease instead of a locked instruction. It is the one
// change that the tag does not count, so it is only for the owner of a node that has left its structure: nobody else
// may be about to swap with the current tag. Swaps with older tags still fail.
func (t *Tagged[T]) Clear() { t.pair.p.StoreRelease(nil) }

// A taggedPair has the layout of an asm.Uint128 whose low half is a pointer. That half is the middle word at either
// alignment, so the collector always finds it where the type says.
type taggedPair struct {
	before Word // the tag, if it starts an aligned pair; without the instruction, the sequence number
	p      Pointer[byte]
	after  Word // the tag, if p starts an aligned pair
}

func (t *taggedPair) tag() *Word {
	if uintptr(unsafe.Pointer(t))%16 == 0 {
		return &t.before
	}
	return &t.after
}

func (t *taggedPair) load() (unsafe.Pointer, uint64) {
	if !asm.LockFree128() {
		return t.loadSequenced()
	}
	word := t.tag()
	for {
		// A tag never returns, so a pointer read between two equal tags belongs to them.
		tag := word.Load()
		p := unsafe.Pointer(t.p.Load())
		if word.Load() == tag {
			return p, tag
		}
	}
}

func (t *taggedPair) compareAndSwap(old unsafe.Pointer, tag uint64, next unsafe.Pointer) bool {
	if !asm.LockFree128() {
		return t.compareAndSwapSequenced(old, tag, next)
	}
	if simulated && simulating() {
		return simCompareAndSwapPair(&t.p.p, &t.tag().v, old, tag, next)
	}
	_ = t.after.v // a nil t must panic here: once pinned, the fault would be fatal
	var scratch [2]unsafe.Pointer
	pin() // a collection that began between shade and the swap would learn of neither pointer
	shade(&scratch, old, next)
	swapped := (*asm.Uint128)(unsafe.Pointer(t)).CompareAndSwap(uint64(uintptr(old)), tag, uint64(uintptr(next)), tag+1)
	unpin()
	return swapped
}

// shade does for both pointers what assembly leaves undone. The compiler cannot tell that scratch is on a stack, so
// it moves their targets to the heap and emits the write barrier that shows them to a running collection.
//
//go:noinline
func shade(scratch *[2]unsafe.Pointer, old, next unsafe.Pointer) {
	scratch[0], scratch[1] = old, next
}
