//go:build linux && !race && !purego && !shoalsim

package arena

import (
	"math/bits"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/numa"
)

// regionBytes is how much address space is mapped at a time: 16 MiB with 32 bits, and 64 MiB with 64. The default
// limit on mappings is then terabytes away.
const regionBytes = 16 << 20 << (bits.UintSize / 64 * 2)

// A span is the address space of one slab. Its size is a power of two.
type span struct {
	memory []byte
	space  *space
}

// A space is the whole process's address space for one node. It only grows.
type space struct {
	node   int
	next   atomic.Pointer[space]
	region atomic.Pointer[region]         // where new spans are cut
	vacant [32]atomic.Pointer[vacantSpan] // a stack for each size
}

// A region is one mapping, with one home node.
type region struct {
	memory []byte
	cut    atomic.Int64 // bytes handed out
}

// A vacantSpan is pushed only once, so the collector rules out ABA.
type vacantSpan struct {
	span
	next *vacantSpan
}

var spaces atomic.Pointer[space]

// obtainSpan returns a span of at least bytes, or a zero one if the kernel refuses. A span that has served before is
// dirty: locked pages cannot be dropped, and a stale slice may have written to it since.
func obtainSpan(bytes, node int) (s span, dirty bool) {
	sp, class := spaceOf(node), sizeClass(max(bytes, smallSlab))
	if s, dirty = sp.reuse(class); !dirty {
		s = span{sp.cut(1 << class), sp}
	}
	if s.memory != nil {
		prefault(s.memory, bytes)
	}
	return s, dirty
}

// release gives the span's pages to the kernel, and its addresses to any arena.
func (s span) release() {
	dropPages(s.memory)
	stack := &s.space.vacant[sizeClass(len(s.memory))]
	v := &vacantSpan{s, stack.Load()}
	for !stack.CompareAndSwap(v.next, v) {
		v.next = stack.Load()
	}
}

func sizeClass(bytes int) int { return bits.Len(uint(bytes - 1)) }

func spaceOf(node int) *space {
	for link := &spaces; ; link = &link.Load().next {
		if link.Load() == nil {
			link.CompareAndSwap(nil, &space{node: node})
		}
		if sp := link.Load(); sp.node == node {
			return sp
		}
	}
}

func (sp *space) reuse(class int) (span, bool) {
	for stack := &sp.vacant[class]; ; {
		v := stack.Load()
		if v == nil {
			return span{}, false
		}
		if stack.CompareAndSwap(v, v.next) {
			return v.span, true
		}
	}
}

// cut returns addresses that were never used, aligned to their size or to a huge page, or nil.
func (sp *space) cut(bytes int) []byte {
	if bytes > regionBytes/4 {
		return mapAligned(bytes, sp.node)
	}
	for {
		r := sp.region.Load()
		if memory := r.take(bytes); memory != nil {
			return memory
		}
		fresh := &region{memory: mapAligned(regionBytes, sp.node)}
		if fresh.memory == nil {
			return nil
		}
		if !sp.region.CompareAndSwap(r, fresh) {
			unmap(fresh.memory) // nobody has seen it
		}
	}
}

func (r *region) take(bytes int) []byte {
	for r != nil {
		cut := r.cut.Load()
		start := roundUp(int(cut), min(bytes, hugeSlab))
		end := start + bytes
		if end > len(r.memory) {
			break
		}
		if r.cut.CompareAndSwap(cut, int64(end)) {
			return r.memory[start:end:end]
		}
	}
	return nil
}

// mapAligned maps bytes at a multiple of hugeSlab, or returns nil. Advice and placement are hints, and may fail.
func mapAligned(bytes, node int) []byte {
	base, err := unix.MmapPtr(-1, 0, nil, uintptr(bytes+hugeSlab), unix.PROT_READ|unix.PROT_WRITE,
		unix.MAP_PRIVATE|unix.MAP_ANONYMOUS|unix.MAP_NORESERVE)
	if err != nil {
		return nil
	}
	all, skip := unsafe.Slice((*byte)(base), bytes+hugeSlab), int(-uintptr(base)%hugeSlab)
	memory := all[skip : skip+bytes : skip+bytes]
	unmap(all[:skip])
	unmap(all[skip+bytes:])

	// Left to itself, the kernel may spend a huge page on a single chunk, or fill discarded chunks in again.
	_ = unix.Madvise(memory, unix.MADV_NOHUGEPAGE)
	if node != anywhere {
		_ = numa.Place(memory, node)
	}
	// The first write gives the mapping its record of pages. Parts that prefault splits off share that record, and
	// only then can they merge again.
	memory[0] = 0
	return memory
}

func unmap(memory []byte) {
	if len(memory) > 0 {
		_ = unix.MunmapPtr(unsafe.Pointer(&memory[0]), uintptr(len(memory))) // at worst, address space is lost
	}
}

// prefault gets the pages for the used part of a growing arena's slab in one go, which is far cheaper than a fault for
// each. An arena's first slab, and chunks larger than a huge page, get pages only as they are written.
func prefault(memory []byte, used int) {
	if len(memory) == smallSlab || len(memory) > hugeSlab {
		return
	}
	if used >= hugeSlab-hugeSlab/8 && unix.Madvise(memory, unix.MADV_HUGEPAGE) == nil {
		memory[0] = 0
		_ = unix.Madvise(memory, unix.MADV_NOHUGEPAGE) // the huge page stays
	}
	_ = unix.Madvise(memory[:used], unix.MADV_POPULATE_WRITE) // before Linux 5.14, ordinary faults do it
}

func dropPages(memory []byte) {
	_ = unix.Madvise(memory, unix.MADV_DONTNEED) // fails if the process has locked its memory
}
