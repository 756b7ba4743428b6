package arena

import (
	"reflect"
	"unsafe"

	"github.com/shoal/shoal/internal/topology"
)

// The Go runtime starts an object of more than 32 KiB at a multiple of 8 KiB, with no header in front.
const (
	heapPage    = 8 << 10
	largeObject = 32<<10 + 1
)

// heapSlab returns zeroed memory for count chunks, whose type tells the collector where their pointers are.
func heapSlab[T any](l shape, count, node int) unsafe.Pointer {
	var base unsafe.Pointer
	switch {
	case l.itemBytes == 0:
		return nil
	case !l.pointers:
		base = alignedArray[byte](count * l.stride)
	case heapPage%l.itemBytes == 0:
		base = alignedArray[T](count * l.stride)
	default:
		base = paddedArray[T](l, count)
	}
	if node != anywhere && topology.Get().Real() {
		place(unsafe.Slice((*byte)(base), count*l.stride), node)
	}
	return base
}

// alignedArray returns page-aligned elements, whose size must divide heapPage.
func alignedArray[E any](bytes int) unsafe.Pointer {
	slack := max(pageSize-heapPage, 0)
	size := sizeOf[E]()
	array := make([]E, roundUp(max(bytes+slack, largeObject), size)/size)
	skip := int(-uintptr(unsafe.Pointer(&array[0])) % uintptr(pageSize))
	return unsafe.Pointer(&array[min(skip, slack)/size])
}

// paddedArray returns count chunks, each padded to its stride. No []T could start every chunk on a page.
func paddedArray[T any](l shape, count int) unsafe.Pointer {
	chunk := reflect.ArrayOf(l.length, reflect.TypeFor[T]())
	if padding := l.stride - l.length*l.itemBytes; padding > 0 {
		chunk = reflect.StructOf([]reflect.StructField{
			{Name: "Items", Type: chunk},
			{Name: "Padding", Type: reflect.ArrayOf(padding, reflect.TypeFor[byte]())},
		})
	}
	count = max(count, roundUp(largeObject, l.stride)/l.stride)
	return reflect.MakeSlice(reflect.SliceOf(chunk), count, count).UnsafePointer()
}
