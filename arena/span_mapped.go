//go:build linux && !race && !purego && !shoalsim

package arena

import (
	"math/bits"
	"sync/atomic"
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

// release gives the span's pages to the kernel, and its addresses to any arena. split says that some of its
// pages went earlier, which breaks up a huge page.
func (s span) release(split bool) {
	if !split || len(s.memory) != hugeSlab {
		dropPages(s.memory)
	} else if !remap(s.memory, s.space.node) {
		return
	}
	s.vacate()
}

func (s span) vacate() {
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
	r := sp.region.Load()
	if memory := r.take(bytes); memory != nil {
		return memory
	}
	fresh := &region{memory: mapAligned(regionBytes, sp.node)}
	memory := fresh.take(bytes)
	if memory != nil && !sp.region.CompareAndSwap(r, fresh) {
		// Another goroutine has mapped a region too. The rest of this one serves as vacant spans.
		for rest := fresh.take(hugeSlab); rest != nil; rest = fresh.take(hugeSlab) {
			span{rest, sp}.vacate()
		}
	}
	return memory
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
