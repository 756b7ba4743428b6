package guest_test

import (
	"runtime"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/arena"
	"github.com/shoal/shoal/internal/verify/guest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/numa"
)

// job has a pointer, and a size that divides no page.
type job struct {
	_ [2]uint64
	_ *int
}

func burst[T any](a *arena.Arena[T], node, bytes int) []*arena.Chunk[T] {
	chunks := make([]*arena.Chunk[T], bytes/a.ChunkBytes())
	for i := range chunks {
		chunks[i] = a.Alloc(node)
		clear(chunks[i].Items())
	}
	return chunks
}

func TestGuestChunksLieOnTheirNode(t *testing.T) {
	guest.Only(t)
	t.Run("uint64", checkChunksLieOnTheirNode[uint64])
	t.Run("job", checkChunksLieOnTheirNode[job])
}

// checkChunksLieOnTheirNode serves all nodes in turn, so that their slabs are neighbours. The second round reuses them.
func checkChunksLieOnTheirNode[T any](t *testing.T) {
	a, err := arena.New[T](arena.Fit[T](8 << 10))
	must(t, err)
	for caller := range 2 {
		chunks := make([][]*arena.Chunk[T], len(homes))
		guest.On(t, caller, func() {
			for range 64 {
				for node := range chunks {
					chunks[node] = append(chunks[node], burst(a, node, 64<<10)...)
				}
			}
		})
		for node, home := range homes {
			var nodes []int32
			for _, c := range chunks[node] {
				nodes = append(nodes, nodesOf(t, c.Items())...)
				c.Free()
			}
			requireMostOn(t, nodes, home)
		}
	}
}

// requireMostOn requires 90% of some pages to be on node.
func requireMostOn(t *testing.T, nodes []int32, node int) {
	t.Helper()
	if right := count(nodes, node); right == 0 || right*10 < len(nodes)*9 {
		t.Errorf("only %d of %d pages are on node %d", right, len(nodes), node)
	}
}

func count(nodes []int32, node int) (pages int) {
	for _, got := range nodes {
		if int(got) == node {
			pages++
		}
	}
	return pages
}

// The control is heap memory that was only moved. The test goes on until the kernel has taken half of that away.
func TestGuestAutomaticBalancingLeavesChunksAlone(t *testing.T) {
	guest.Only(t)
	const balancing, bytes = "/proc/sys/kernel/numa_balancing", 2 << 20
	write(t, balancing, "1")
	defer write(t, balancing, "0")
	testkit.PassesInChild(t, func() {
		a, err := arena.New[*int](arena.Fit[*int](8 << 10))
		must(t, err)
		guest.On(t, 0, func() {
			item := new(int)
			chunks, control := burst(a, 1, bytes), slices.Repeat([]*int{item}, bytes/8)
			must(t, numa.Move(control, 1))
			for pass := 0; count(nodesOf(t, control), 0)*unix.Getpagesize() < bytes/2; pass++ {
				for i := 0; i < len(control); i += 512 {
					control[i], chunks[i/1024].Items()[i%1024] = item, item
				}
				if pass%1000 == 0 {
					runtime.GC()
				}
			}
			for _, c := range chunks {
				requireOn(t, c.Items(), 1)
			}
		})
	}, "GODEBUG=disablethp=1")
}

// The child inherits the binding of the thread that starts it, as from numactl --membind=0.
func TestGuestChunksStayWithinAMemoryBinding(t *testing.T) {
	guest.Only(t)
	const policyDefault, policyBind = 0, 2
	setPolicy := func(mode uintptr, nodes uint) {
		if _, _, errno := unix.RawSyscall(unix.SYS_SET_MEMPOLICY, mode, uintptr(unsafe.Pointer(&nodes)), 8); errno != 0 {
			t.Fatal("set_mempolicy:", errno)
		}
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	setPolicy(policyBind, 1<<0)
	defer setPolicy(policyDefault, 0)
	testkit.PassesInChild(t, func() {
		a, err := arena.New[uint64](1024)
		must(t, err)
		guest.On(t, 1, func() {
			for _, c := range burst(a, 1, 1<<20) {
				requireOn(t, c.Items(), 0)
			}
		})
		if strings.Contains(read(t, "/proc/self/numa_maps"), "prefer") {
			t.Error("a preference lets memory spill out of the binding")
		}
	})
}
