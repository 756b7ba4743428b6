//go:build linux && !race && !purego && !shoalsim

package arena

import (
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

func (c *Chunk[T]) Mapped() bool { return c.slab.mapped() }

// RefuseMappings makes the arena's mmap fail until the test ends. A seccomp filter would stop the Go runtime too.
func RefuseMappings(t *testing.T) {
	mmap = func(int, int64, unsafe.Pointer, uintptr, int, int) (unsafe.Pointer, error) { return nil, unix.ENOMEM }
	t.Cleanup(func() { mmap = unix.MmapPtr })
}
