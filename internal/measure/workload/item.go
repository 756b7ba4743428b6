package workload

import (
	"cmp"
	"unsafe"
)

// Wide is an item of 64 bytes.
type Wide [8]uint64

// Item lists the types that workloads move.
//
// An item's first and last words both hold its serial number. A pointer is its own serial number: it points to its own
// byte in a table that the run keeps alive. Generic code can thus make and read items without allocating, and
// without the indirect call that a method or a type switch would cost.
type Item interface{ uint64 | *byte | Wide }

const wordSize = unsafe.Sizeof(uintptr(0))

// Make returns the item with a serial number that a Source handed out.
func Make[T Item](serial uintptr) (item T) {
	*(*uintptr)(unsafe.Pointer(&item)) = serial
	*(*uintptr)(unsafe.Add(unsafe.Pointer(&item), unsafe.Sizeof(item)-wordSize)) = serial
	return item
}

// Add returns the tally with one more item. Calling ends would cost each item a look into the dictionary.
func Add[T Item](seen Tally, item T) Tally {
	at := unsafe.Pointer(&item)
	return seen.add(*(*uintptr)(at), *(*uintptr)(unsafe.Add(at, unsafe.Sizeof(item)-wordSize)))
}

// Next is Stride and Make for one item. Call it once each time More reports true.
func Next[T Item](src *Source) T {
	src.next++
	return Make[T](src.next - 1)
}

// Take is Stride, Add and Record for one item.
func Take[T Item](sink *Sink, item T) { sink.seen = sink.seen.add(ends(item)) }

// Least orders items by serial number, for a priority queue.
func Least[T Item](a, b T) int {
	first, _ := ends(a)
	second, _ := ends(b)
	return cmp.Compare(first, second)
}

// ends returns an item's first and last words.
func ends[T Item](item T) (first, last uintptr) {
	at := unsafe.Pointer(&item)
	return *(*uintptr)(at), *(*uintptr)(unsafe.Add(at, unsafe.Sizeof(item)-wordSize))
}

// fill returns the source's next items, as many as buf has room for. Call it once each time More reports true.
func fill[T Item](src *Source, buf []T) []T {
	buf = buf[:min(uintptr(cap(buf)), src.end-src.next)]
	serial := src.next
	for i := range buf {
		at := unsafe.Pointer(&buf[i])
		*(*uintptr)(at) = serial
		*(*uintptr)(unsafe.Add(at, unsafe.Sizeof(buf[i])-wordSize)) = serial
		serial++
	}
	src.next = serial
	return buf
}

// takeAll records that the items have arrived.
func takeAll[T Item](sink *Sink, items []T) {
	seen := sink.seen
	for _, item := range items {
		seen = seen.add(ends(item))
	}
	sink.seen = seen
}

// serials returns the first of n serial numbers, and the table to keep alive while they are in use.
// It is not inlined, so that the table never lies on a stack, which can move.
//
//go:noinline
func serials(kind Kind, n int) (first uintptr, table []byte) {
	if kind != PointerItems {
		return 1, nil // a zero item is never a valid one
	}
	table = make([]byte, n)
	return uintptr(unsafe.Pointer(&table[0])), table
}
