//go:build shoalsim

package sim

import "unsafe"

// A Cell is the address of a shared word or pointer. The cell itself holds the value that all threads can see.
type Cell struct {
	addr    unsafe.Pointer
	pointer bool
}

// A Scalar is what a Cell can hold.
type Scalar interface{ uint64 | unsafe.Pointer }

func isPointer[V Scalar]() bool {
	_, pointer := any((*V)(nil)).(*unsafe.Pointer)
	return pointer
}

// CellOf returns the Cell at p.
func CellOf[V Scalar](p *V) Cell { return Cell{addr: unsafe.Pointer(p), pointer: isPointer[V]()} }

// A Value holds either kind of Scalar, in a way that the collector understands.
type Value struct {
	word    uint64
	pointer unsafe.Pointer
}

// Wrap returns v as a Value.
func Wrap[V Scalar](v V) Value {
	if isPointer[V]() {
		return Value{pointer: *(*unsafe.Pointer)(unsafe.Pointer(&v))}
	}
	return Value{word: *(*uint64)(unsafe.Pointer(&v))}
}

// Unwrap undoes Wrap.
func Unwrap[V Scalar](v Value) V {
	if isPointer[V]() {
		return *(*V)(unsafe.Pointer(&v.pointer))
	}
	return *(*V)(unsafe.Pointer(&v.word))
}

func (c Cell) get() Value {
	if c.pointer {
		return Value{pointer: *(*unsafe.Pointer)(c.addr)}
	}
	return Value{word: *(*uint64)(c.addr)}
}

func (c Cell) set(v Value) {
	if c.pointer {
		*(*unsafe.Pointer)(c.addr) = v.pointer
	} else {
		*(*uint64)(c.addr) = v.word
	}
}

func (c Cell) size() uintptr {
	size := unsafe.Sizeof(uint64(0))
	if c.pointer {
		size = unsafe.Sizeof(c.addr)
	}
	return size
}
