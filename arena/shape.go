package arena

import (
	"fmt"
	"math"
	"os"
	"unsafe"

	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/layout"
)

// maxChunkBytes is the same on every machine, and leaves room for rounding in a 32-bit int.
const maxChunkBytes = 1 << 30

// pageSize is a variable for tests of other machines.
var pageSize = os.Getpagesize()

// A shape is what an arena knows about its chunks.
type shape struct {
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

func shapeOf[T any](length int) (shape, error) {
	size, most := sizeOf[T](), math.MaxInt
	if size > 0 {
		most = maxChunkBytes / size
	}
	if err := guard.Range("arena: length", length, 1, most); err != nil {
		return shape{}, fmt.Errorf("%w for items of %d bytes", err, size)
	}
	stride := roundUp(max(length*size, 1), pageSize)
	return shape{length: length, itemBytes: size, stride: stride, pointers: layout.HasPointers[T]()}, nil
}

func (l shape) chunksIn(slabBytes int) int { return max(slabBytes/l.stride, 1) }

func sizeOf[T any]() int { return int(unsafe.Sizeof(*(*T)(nil))) }

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }
