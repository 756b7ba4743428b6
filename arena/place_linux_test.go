package arena

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/numa"
)

// hasHome asks the kernel whether an address has a policy of its own.
func hasHome(t *testing.T, address uintptr) bool {
	const ofAddress = 1 << 1 // MPOL_F_ADDR
	var mode int32
	_, _, errno := unix.Syscall6(unix.SYS_GET_MEMPOLICY, uintptr(unsafe.Pointer(&mode)), 0, 0, address, ofAddress, 0)
	if errno != 0 {
		t.Fatal("get_mempolicy:", errno)
	}
	return mode != 0
}

// pagesOfHeap returns memory that may be given a home, on a machine with one node too.
func pagesOfHeap(t *testing.T, pages int) (memory []byte, address uintptr) {
	if numa.Backend() == numa.OneNode || numa.Move(make([]int, 1), numa.Current()) != nil {
		t.Skip("the kernel places no memory here")
	}
	base := alignedArray[byte](pages * pageSize)
	return unsafe.Slice((*byte)(base), pages*pageSize), uintptr(base)
}

func awaitNoHomes(t *testing.T) {
	if !testkit.Eventually(t, func() bool { runtime.GC(); return homes.taken.Load() == 0 }) {
		t.Fatalf("%d homes outlast their slabs", homes.taken.Load())
	}
}

func TestHomesAreFewAndEndWithTheirSlabs(t *testing.T) {
	awaitNoHomes(t)
	memory, address := pagesOfHeap(t, maxHomes+10)
	for page := range maxHomes + 10 {
		giveHome(memory[page*pageSize:][:pageSize], numa.Current())
		if hasHome(t, address+uintptr(page*pageSize)) != (page < maxHomes) {
			t.Fatalf("slab %d has a home: %v", page, page >= maxHomes)
		}
	}
	runtime.KeepAlive(memory)
	awaitNoHomes(t)
	for page := range maxHomes {
		if hasHome(t, address+uintptr(page*pageSize)) {
			t.Fatalf("the addresses of slab %d keep their home", page)
		}
	}
}

// A cleanup can run after the collector has given a dead slab's addresses to a new one.
func TestALateCleanupLeavesAnotherSlabItsHome(t *testing.T) {
	memory, address := pagesOfHeap(t, 3)
	if err := numa.Place(memory, numa.Current()); err != nil {
		t.Fatal(err)
	}
	giveHome(memory[pageSize:2*pageSize], numa.Current())
	resetPolicy(address, address+uintptr(len(memory)))
	for page, want := range []bool{false, true, false} {
		if hasHome(t, address+uintptr(page*pageSize)) != want {
			t.Errorf("page %d has a home: %v", page, !want)
		}
	}
	runtime.KeepAlive(memory)
}

// mappingsIn counts the kernel's mappings that overlap a range of addresses.
func mappingsIn(t *testing.T, start, end uintptr) (n int) {
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(maps)) {
		var from, to uint64
		if _, err := fmt.Sscanf(line, "%x-%x", &from, &to); err != nil {
			t.Fatal(err)
		}
		if from < uint64(end) && uint64(start) < to {
			n++
		}
	}
	return n
}

// mapAnew makes memory like the heap just after it has grown. MAP_NORESERVE keeps it from joining the parts that have
// been written. The address comes back from the kernel as a number, which checkptr refuses within the heap.
//
//go:nocheckptr
func mapAnew(memory []byte) error {
	const flags = unix.MAP_FIXED | unix.MAP_PRIVATE | unix.MAP_ANONYMOUS | unix.MAP_NORESERVE
	_, err := unix.MmapPtr(-1, 0, unsafe.Pointer(&memory[0]), uintptr(len(memory)), unix.PROT_READ|unix.PROT_WRITE, flags)
	return err
}

func TestHomesInANewPartOfTheHeapLeaveNoMappings(t *testing.T) {
	const slabs = 64
	awaitNoHomes(t)
	memory, address := pagesOfHeap(t, 2*slabs)
	size := uintptr(len(memory))
	if err := mapAnew(memory); err != nil {
		t.Fatal(err)
	}
	for slab := range slabs {
		place(memory[2*slab*pageSize:][:pageSize], numa.Current())
	}
	runtime.KeepAlive(memory)
	awaitNoHomes(t)
	if n := mappingsIn(t, address, address+size); n != 1 {
		t.Errorf("%d dead slabs have left one mapping in %d pieces", slabs, n)
	}
}
