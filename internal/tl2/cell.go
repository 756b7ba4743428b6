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

// An address is a cell of any type, or one word of it.
type address struct{ p unsafe.Pointer }

func (c *Cell[T]) address() address { return address{unsafe.Pointer(c)} }

// hash has its best bits at the top. With one multiplication, arrays of some strides would crowd into a few slots.
func (a address) hash() uint64 {
	const odd = 0x9e3779b97f4a7c15
	h := uint64(uintptr(a.p)) * odd
	return (h ^ h>>32) * odd
}

func (a address) word(i int) address { return address{unsafe.Add(a.p, uintptr(i)*wordBytes)} }

// A word is one word of a buffered value. The value's layout says which field is in use.
type word struct {
	pointer *byte
	scalar  uintptr
}

// pack takes a value apart.
func pack[T any](words []word, layout layout, value T) {
	from := Cell[T]{value: value}
	for i, isPointer := range layout {
		if at := from.address().word(i).p; isPointer {
			words[i].pointer = *(**byte)(at)
		} else {
			words[i].scalar = *(*uintptr)(at)
		}
	}
}

// unpack undoes pack.
func unpack[T any](words []word, layout layout) T {
	var to Cell[T]
	for i, isPointer := range layout {
		if at := to.address().word(i).p; isPointer {
			*(**byte)(at) = words[i].pointer
		} else {
			*(*uintptr)(at) = words[i].scalar
		}
	}
	return to.value
}

// store writes a shared cell. Each store is a release, so a reader that sees it also sees the lock taken.
func (a address) store(words []word, layout layout) {
	for i, isPointer := range layout {
		switch at := a.word(i).p; {
		case isPointer:
			(*atomics.Pointer[byte])(at).StoreRelease(words[i].pointer)
		case wordBytes == 8:
			(*atomics.Word)(at).StoreRelease(uint64(words[i].scalar))
		default:
			atomic.StoreUintptr((*uintptr)(at), words[i].scalar)
		}
	}
}

// load copies a shared cell, after the caller's earlier loads and before its later ones.
func (c *Cell[T]) load() T {
	if plainLoads {
		return c.value
	}
	var to Cell[T]
	to.address().loadFrom(c.address(), layoutOf[T]())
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
