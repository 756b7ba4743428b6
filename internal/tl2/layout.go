package tl2

import (
	"reflect"
	"sync/atomic"
	"unsafe"
)

// A layout says, for each word of a cell, whether it is a pointer. It never changes.
type layout []bool

// layouts is a hash table of the types that were used, whose chains only grow. It is no part of the algorithm, and
// stays out of the simulator's sight, where a first run would otherwise differ from the next.
var layouts [1 << chainBits]atomic.Pointer[knownType]

const chainBits = 8

type knownType struct {
	id     address
	layout layout
	next   *knownType
}

// A cellType stands for a type of cell. It holds a nil pointer to one.
type cellType struct{ pointer any }

func typeOf[T any]() cellType { return cellType{(*Cell[T])(nil)} }

// id returns the first word of the interface, which is its type.
func (c cellType) id() address { return address{*(*unsafe.Pointer)(unsafe.Pointer(&c.pointer))} }

func (c cellType) lookUp() *knownType {
	id := c.id()
	chain := &layouts[id.hash()>>(64-chainBits)]
	for {
		head := chain.Load()
		for known := head; known != nil; known = known.next {
			if known.id == id {
				return known
			}
		}
		cell := reflect.TypeOf(c.pointer).Elem()
		found := make(layout, cell.Size()/wordBytes)
		found.mark(cell, 0)
		chain.CompareAndSwap(head, &knownType{id, found, head})
	}
}

// mark notes the pointers of a value that lies at the given offset in bytes.
func (l layout) mark(t reflect.Type, offset uintptr) {
	if t.Size() < wordBytes || uintptr(t.Align()) < wordBytes {
		return
	}
	switch at := offset / wordBytes; t.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Map, reflect.Chan, reflect.Func, reflect.String, reflect.Slice:
		l[at] = true
	case reflect.Interface:
		l[at], l[at+1] = true, true
	case reflect.Array:
		for i := range uintptr(t.Len()) {
			l.mark(t.Elem(), offset+i*t.Elem().Size())
		}
	case reflect.Struct:
		for i := range t.NumField() {
			field := t.Field(i)
			l.mark(field.Type, offset+field.Offset)
		}
	}
}
