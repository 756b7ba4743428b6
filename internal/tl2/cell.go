package tl2

import (
	"sync/atomic"
	"unsafe"

	"github.com/shoal/shoal/atomics"
)

// A Cell holds a value that transactions share. The zero Cell holds the zero value.
//
// Only the holder of its lock writes it, while readers may be copying it. Both move whole words, and pointers as
// pointers, so a copy that mixes two values holds nothing that could mislead the collector. The reader's second look
// at the lock then throws such a copy away.
type Cell[T any] struct {
	_     [0]uintptr // aligns the value, and pads it to whole words
	value T
}

// Init sets the value of a cell that is not yet shared.
func (c *Cell[T]) Init(value T) { c.value = value }

// WordAddress returns the cell's address, counted in words. It never changes once a transaction has used the cell,
// because that puts the cell on the heap.
func (c *Cell[T]) WordAddress() uintptr { return uintptr(unsafe.Pointer(c)) / wordBytes }

const wordBytes = unsafe.Sizeof(uintptr(0))

// An address is a cell of any type, one word of it, or a lock.
type address struct{ p unsafe.Pointer }

func (c *Cell[T]) address() address { return address{unsafe.Pointer(c)} }

func (l *Lock) address() address { return address{unsafe.Pointer(l)} }

// hash has its best bits at the top. With one multiplication, arrays of some strides would crowd into a few slots.
func (a address) hash() uint64 {
	const odd = 0x9e3779b97f4a7c15
	h := uint64(uintptr(a.p)) * odd
	return (h ^ h>>32) * odd
}

func (a address) word(i int) address { return address{unsafe.Add(a.p, uintptr(i)*wordBytes)} }

// A word is one word of a buffered value.
type word struct {
	home      address // where the commit stores it
	isPointer bool    // which of the next two it is
	pointer   *byte
	scalar    uintptr
}

// pack takes a value apart, into the first words.
func pack[T any](words []word, value T) {
	from := Cell[T]{value: value}
	for i := range int(unsafe.Sizeof(from) / wordBytes) {
		if w, at := &words[i], from.address().word(i).p; w.isPointer {
			w.pointer = *(**byte)(at)
		} else {
			w.scalar = *(*uintptr)(at)
		}
	}
}

// unpack undoes pack.
func unpack[T any](words []word) T {
	var to Cell[T]
	for i := range int(unsafe.Sizeof(to) / wordBytes) {
		if w, at := &words[i], to.address().word(i).p; w.isPointer {
			*(**byte)(at) = w.pointer
		} else {
			*(*uintptr)(at) = w.scalar
		}
	}
	return to.value
}

// publish stores words in their cells. Each store is a release, so a reader that sees it also sees the lock taken.
func publish(words []word) {
	for i := range words {
		switch w := &words[i]; {
		case w.isPointer:
			(*atomics.Pointer[byte])(w.home.p).StoreRelease(w.pointer)
		case wordBytes == 8:
			(*atomics.Word)(w.home.p).StoreRelease(uint64(w.scalar))
		default:
			atomic.StoreUintptr((*uintptr)(w.home.p), w.scalar)
		}
	}
}

// load copies a shared cell, after the caller's earlier loads and before its later ones.
func (c *Cell[T]) load() T {
	if plainLoads {
		return c.value
	}
	var to Cell[T]
	to.address().loadFrom(c.address(), typeOf[T]().lookUp().layout)
	return to.value
}

// loadFrom fills a private cell from a shared one. Each load is an acquire, which no later load overtakes.
func (a address) loadFrom(shared address, layout layout) {
	for i, isPointer := range layout {
		switch to, from := a.word(i).p, shared.word(i).p; {
		case isPointer:
			*(**byte)(to) = (*atomics.Pointer[byte])(from).Load()
		case wordBytes == 8:
			*(*uintptr)(to) = uintptr((*atomics.Word)(from).Load())
		default:
			*(*uintptr)(to) = atomic.LoadUintptr((*uintptr)(from))
		}
	}
}
