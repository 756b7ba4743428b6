//go:build linux && !race && !purego && !shoalsim

package arena

import (
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/numa"
)

// Advice and placement are hints, so their errors are ignored throughout.

const (
	readWrite = unix.PROT_READ | unix.PROT_WRITE
	anonymous = unix.MAP_PRIVATE | unix.MAP_ANONYMOUS | unix.MAP_NORESERVE
)

// mmap is a variable for the test of its refusal.
var mmap = unix.MmapPtr

// mapAligned maps bytes at a multiple of hugeSlab, or returns nil.
func mapAligned(bytes, node int) []byte {
	base, err := mmap(-1, 0, nil, uintptr(bytes+hugeSlab), readWrite, anonymous)
	if err != nil {
		return nil
	}
	all := unsafe.Slice((*byte)(base), bytes+hugeSlab)
	advise(all, node)

	// The first write gives a mapping its record of pages. Parts that prefault splits off share that record, and only
	// then can they merge again. The write goes to the unused end, since it rules out a huge page where it lands.
	all[len(all)-1] = 0
	dropPages(all[len(all)-pageSize:])

	skip := int(-uintptr(base) % hugeSlab)
	return all[skip : skip+bytes : skip+bytes]
}

// remap replaces a part of a mapping with fresh memory, in one step. Unlike dropPages it also frees the page table,
// which before Linux 6.14 would stand in the way of every later huge page. If it fails, memory must not be used again.
func remap(memory []byte, node int) bool {
	_, err := mmap(-1, 0, unsafe.Pointer(&memory[0]), uintptr(len(memory)), readWrite, anonymous|unix.MAP_FIXED)
	if err != nil {
		dropPages(memory)
		return false
	}
	advise(memory, node)
	return true
}

func advise(memory []byte, node int) {
	// Left to itself, the kernel may spend a huge page on a single chunk, or fill discarded chunks in again.
	_ = unix.Madvise(memory, unix.MADV_NOHUGEPAGE)
	if node != anywhere {
		_ = numa.Place(memory, node)
	}
}

// prefault gets the pages for the used part of a huge slab in one go, which is far cheaper than a fault for each.
// Other slabs get pages only as they are written.
func prefault(memory []byte, used int) {
	if len(memory) != hugeSlab {
		return
	}
	if used >= hugeSlab-hugeSlab/8 && unix.Madvise(memory, unix.MADV_HUGEPAGE) == nil {
		memory[0] = 0
		_ = unix.Madvise(memory, unix.MADV_NOHUGEPAGE) // the huge page stays
	}
	_ = unix.Madvise(memory[:used], unix.MADV_POPULATE_WRITE) // for when there was no huge page to be had
}

func dropPages(memory []byte) {
	_ = unix.Madvise(memory, unix.MADV_DONTNEED) // fails if the process has locked its memory
}
