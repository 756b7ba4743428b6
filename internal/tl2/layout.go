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

func layoutOf[T any]() layout { return layoutBehind((*Cell[T])(nil)) }

// layoutBehind returns the layout of the cells that a type of pointer points to.
func layoutBehind(pointer any) layout {
	id := address{*(*unsafe.Pointer)(unsafe.Pointer(&pointer))} // an interface starts with its type
	chain := &layouts[id.hash()>>(64-chainBits)]
	for {
		head := chain.Load()
		for known := head; known != nil; known = known.next {
			if known.id == id {
				return known.layout
			}
		}
		cell := reflect.TypeOf(pointer).Elem()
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
		for field := range t.Fields() {
			l.mark(field.Type, offset+field.Offset)
		}
	}
}
