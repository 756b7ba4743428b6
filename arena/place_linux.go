package arena

import (
	"runtime"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/internal/topology"
	"github.com/shoal/shoal/numa"
)

// Placement is a hint, so its errors are ignored throughout.

// place puts heap memory that is all zero on node.
func place(memory []byte, node int) {
	// These writes must precede the home. Linux never joins pieces of a mapping that was split before its first write.
	first, last := &memory[0], &memory[len(memory)-1]
	*first, *last = 0, 0
	if !topology.Get().Bound { // a home would let a full node spill over to any other, and a binding needs no shield
		giveHome(memory, node)
	}
	if isElsewhere(first, node) || isElsewhere(last, node) {
		// A huge page would move whole, and take other nodes' slabs along. This swaps our part for small pages.
		_ = unix.Madvise(memory, unix.MADV_DONTNEED)
	}
	touch(memory)
	_ = numa.Move(memory, node)
}

func isElsewhere(p *byte, node int) bool {
	at, err := numa.NodeOf(p)
	return err == nil && at != node
}

// touch writes to each page, since only then can it be moved.
func touch(memory []byte) {
	for i := 0; i < len(memory); i += pageSize {
		memory[i] = 0
	}
}

// maxHomes keeps far from the kernel's limit of 65,530 mappings, at which the Go runtime would fail. Each home can split
// one of the heap's mappings in three.
const maxHomes = 2048

// A home is the addresses of a slab for which the kernel has been given a node. Its new pages start there, and the
// kernel's automatic balancing passes over them.
type home struct{ start, end uintptr }

// homes are all those of the process. giveHome fills a slot, and the slab's cleanup empties it.
var homes struct {
	slots [maxHomes]atomic.Pointer[home]
	taken atomic.Int32  // slots that are filled or about to be
	next  atomic.Uint32 // where the search for a free slot goes on
}

// giveHome makes node the home of memory for as long as that lives, unless there are too many.
func giveHome(memory []byte, node int) {
	if homes.taken.Add(1) > maxHomes {
		homes.taken.Add(-1)
		return
	}
	start := uintptr(unsafe.Pointer(&memory[0]))
	h := &home{start, start + uintptr(len(memory))}
	slot := homes.next.Add(1) % maxHomes
	for !homes.slots[slot].CompareAndSwap(nil, h) {
		slot = (slot + 1) % maxHomes
	}
	_ = numa.Place(memory, node)
	runtime.AddCleanup(&memory[0], endHome, slot)
}

// endHome gives the addresses of a dead slab back to the process's own policy.
func endHome(slot uint32) {
	h := homes.slots[slot].Swap(nil)
	resetPolicy(h.start, h.end)
	homes.taken.Add(-1)
}

// resetPolicy spares what has become part of another slab's home since the collector freed it. If that slab is dead
// too, whichever leaves its slot last resets what they share.
func resetPolicy(start, end uintptr) {
	if start >= end {
		return
	}
	for i := range homes.slots {
		if other := homes.slots[i].Load(); other != nil && other.start < end && start < other.end {
			resetPolicy(start, other.start)
			resetPolicy(other.end, end)
			return
		}
	}
	const policyDefault = 0 // MPOL_DEFAULT
	_, _, _ = unix.Syscall6(unix.SYS_MBIND, start, end-start, policyDefault, 0, 0, 0)
}
