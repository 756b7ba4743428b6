package numa

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"unsafe"

	"github.com/shoal/shoal/internal/topology"
)

// From the kernel's linux/mempolicy.h.
const (
	policyPreferred = 1      // MPOL_PREFERRED: a full node spills over to others, and does not kill the process
	moveOwnPages    = 1 << 1 // MPOL_MF_MOVE
)

// batchPages bounds the lists that one call of move_pages needs.
const batchPages = 512

// ErrNotResident is the error of [NodeOf] for a page that was never written, or is swapped out.
var ErrNotResident = errors.New("numa: the page is not in memory")

// Place makes node the home of a mapping: pages that are first written from now on start there. mapping must be
// whole pages, and should come from mmap, since on the Go heap a home would outlast the object. For pages that exist
// already, and for the heap, use [Move].
func Place(mapping []byte, node int) error {
	m := topology.Get()
	if err := checkNode(m, node); err != nil || len(mapping) == 0 {
		return err
	}
	start, length, page := addressOf(&mapping[0]), uintptr(len(mapping)), uintptr(os.Getpagesize())
	if start%page != 0 || length%page != 0 {
		return fmt.Errorf("numa: mapping is %d bytes at %#x, but must be whole pages of %d", length, start, page)
	}
	if !m.Real() {
		return nil
	}
	err := loadBackend().Mbind(start, length, policyPreferred, maskOf(m.NearestMemory(node)))
	runtime.KeepAlive(mapping)
	return os.NewSyscallError("numa: mbind", err)
}

// Move moves the pages that hold items to node, with whatever else lies on them: a huge page moves whole. It works
// on any memory, even while other goroutines use it. It passes over pages that were never written, or that the kernel
// cannot move just now.
func Move[T any](items []T, node int) error {
	m := topology.Get()
	if err := checkNode(m, node); err != nil || !m.Real() || len(items) == 0 || unsafe.Sizeof(items[0]) == 0 {
		return err
	}
	defer runtime.KeepAlive(items)
	start, page := addressOf(&items[0]), uintptr(os.Getpagesize())
	last := start + uintptr(len(items))*unsafe.Sizeof(items[0]) - 1
	home := int32(m.NearestMemory(node))
	var pages []uintptr
	for number := start / page; number <= last/page; number++ {
		pages = append(pages, number*page)
		if len(pages) == batchPages || number == last/page {
			if err := moveStrays(pages, home); err != nil {
				return err
			}
			pages = pages[:0]
		}
	}
	return nil
}

// moveStrays first asks where the pages are: a move interrupts every CPU, even if there turns out to be nothing to do.
func moveStrays(pages []uintptr, home int32) error {
	status, err := locate(pages)
	if err != nil || !slices.ContainsFunc(status, func(node int32) bool { return node >= 0 && node != home }) {
		return err
	}
	err = loadBackend().MovePages(pages, slices.Repeat([]int32{home}, len(pages)), status, moveOwnPages)
	return os.NewSyscallError("numa: move_pages", err)
}

// NodeOf returns the node of the page that p points into, by the kernel's account, or [ErrNotResident]. With the back
// end [OneNode] it returns that node for every page.
func NodeOf[T any](p *T) (int, error) {
	if p == nil {
		return 0, errors.New("numa: p is nil, but must point to memory")
	}
	m := topology.Get()
	if !m.Real() {
		return m.Nodes[0], nil
	}
	status, err := locate([]uintptr{addressOf(p) &^ uintptr(os.Getpagesize()-1)})
	runtime.KeepAlive(p)
	if err != nil {
		return 0, err
	}
	if status[0] < 0 {
		return 0, ErrNotResident
	}
	return int(status[0]), nil
}

// locate returns each page's node, or a negative number if it has none.
func locate(pages []uintptr) ([]int32, error) {
	status := make([]int32, len(pages))
	return status, os.NewSyscallError("numa: move_pages", loadBackend().MovePages(pages, nil, status, 0))
}

// escape is never written. The compiler cannot know that, and so keeps what addressOf is given off the stack, where
// its address could change.
var escape struct {
	enabled bool
	pointer unsafe.Pointer
}

func addressOf[T any](p *T) uintptr {
	if escape.enabled {
		escape.pointer = unsafe.Pointer(p)
	}
	return uintptr(unsafe.Pointer(p))
}
