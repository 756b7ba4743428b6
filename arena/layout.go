package arena

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"unsafe"

	"github.com/shoal/shoal/internal/guard"
)

// maxChunkBytes is the same on every machine, and leaves room for rounding in a 32-bit int.
const maxChunkBytes = 1 << 30

// pageSize is a variable for tests of other machines.
var pageSize = os.Getpagesize()

// A layout is what an arena knows about its chunks.
type layout struct {
	length    int // items in a chunk
	itemBytes int
	stride    int // bytes from one chunk to the next; items without size count as a page, to bound idle headers
	pointers  bool
}

// Fit returns how many items fill whole pages of about the given number of bytes, and at least 1. If T has no size,
// each item counts as a byte.
func Fit[T any](bytes int) int {
	size := sizeOf[T]()
	if size == 0 {
		return max(bytes, 1)
	}
	pages := max((min(bytes, maxChunkBytes)+pageSize/2)/pageSize, 1)
	return max(pages*pageSize/size, 1)
}

func layoutOf[T any](length int) (layout, error) {
	size, most := sizeOf[T](), math.MaxInt
	if size > 0 {
		most = maxChunkBytes / size
	}
	if err := guard.Range("arena: length", length, 1, most); err != nil {
		return layout{}, fmt.Errorf("%w for items of %d bytes", err, size)
	}
	stride := roundUp(max(length*size, 1), pageSize)
	return layout{length: length, itemBytes: size, stride: stride, pointers: hasPointers(reflect.TypeFor[T]())}, nil
}

func sizeOf[T any]() int { return int(unsafe.Sizeof(*(*T)(nil))) }

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// hasPointers errs towards true: a kind that it does not know stays where the collector sees it.
func hasPointers(t reflect.Type) bool {
	switch kind := t.Kind(); {
	case t.Size() == 0, reflect.Bool <= kind && kind <= reflect.Complex128:
		return false
	case kind == reflect.Array:
		return hasPointers(t.Elem())
	case kind == reflect.Struct:
		for i := range t.NumField() {
			if hasPointers(t.Field(i).Type) {
				return true
			}
		}
		return false
	}
	return true
}
