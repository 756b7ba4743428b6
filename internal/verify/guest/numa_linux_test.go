package guest_test

import (
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/internal/verify/guest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/numa"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// homes has, for each node, the node that its memory must come from.
var homes = []int{0, 1, 1}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	must(t, err)
	return string(text)
}

func write(t *testing.T, name, text string) {
	t.Helper()
	must(t, os.WriteFile(name, []byte(text), 0))
}

// nodesOf asks the kernel where each page of items lies, without going through package numa.
func nodesOf[T any](t *testing.T, items []T) []int32 {
	t.Helper()
	var pages []uintptr
	for offset := 0; offset < len(items)*int(unsafe.Sizeof(items[0])); offset += os.Getpagesize() {
		pages = append(pages, uintptr(unsafe.Pointer(&items[0]))+uintptr(offset))
	}
	nodes := make([]int32, len(pages))
	if _, _, errno := unix.Syscall6(unix.SYS_MOVE_PAGES, 0, uintptr(len(pages)), uintptr(unsafe.Pointer(&pages[0])),
		0, uintptr(unsafe.Pointer(&nodes[0])), 0); errno != 0 {
		t.Fatal("move_pages:", errno)
	}
	return nodes
}

func requireOn[T any](t *testing.T, items []T, node int) {
	t.Helper()
	if nodes := slices.Compact(nodesOf(t, items)); !slices.Equal(nodes, []int32{int32(node)}) {
		t.Fatalf("pages are on nodes %v, want %d", nodes, node)
	}
}

func libnumaIsLoaded(t *testing.T) bool {
	return strings.Contains(read(t, "/proc/self/maps"), "libnuma.so")
}

func TestGuestBackend(t *testing.T) {
	guest.Only(t)
	testkit.PassesInChild(t, func() {
		if numa.ByDistance(numa.Current()); libnumaIsLoaded(t) {
			t.Error("libnuma was loaded before anything was placed")
		}
		if got := numa.Backend(); got != guest.Backend() || libnumaIsLoaded(t) != (got == numa.Libnuma) {
			t.Errorf("the back end is %q, want %q; libnuma loaded: %v", got, guest.Backend(), libnumaIsLoaded(t))
		}
	})
	t.Log("back end:", numa.Backend())
}

func TestGuestTopologyAndBinding(t *testing.T) {
	guest.Only(t)
	if !slices.Equal(numa.Nodes(), []int{0, 1, 2}) || numa.Distance(2, 0) != 30 {
		t.Fatalf("nodes are %v, the outer two %d apart", numa.Nodes(), numa.Distance(2, 0))
	}
	for node, order := range [][]int{{0, 1, 2}, {1, 2, 0}, {2, 1, 0}} {
		if !slices.Equal(numa.ByDistance(node), order) || !slices.Equal(numa.CPUs(node), []int{2 * node, 2*node + 1}) {
			t.Errorf("node %d has the order %v and CPUs %v", node, numa.ByDistance(node), numa.CPUs(node))
		}
		guest.On(t, node, func() {
			unbind, err := numa.BindCPU((2*node + 2) % 6)
			must(t, err)
			inner := numa.Current()
			unbind()
			if inner != (node+1)%3 || numa.Current() != node {
				t.Errorf("bound to the node after %d and back, ran on %d and %d", node, inner, numa.Current())
			}
		})
	}
}

func TestGuestPlaceAndMove(t *testing.T) {
	guest.Only(t)
	const bytes = 3 << 20 // more than one call of move_pages
	mapping, err := unix.Mmap(-1, 0, bytes, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	must(t, err)
	defer func() { must(t, unix.Munmap(mapping)) }()
	heap := slices.Repeat([]*testing.T{t}, bytes/8)

	guest.On(t, 0, func() {
		for _, node := range []int{1, 0, 2} {
			must(t, numa.Place(mapping, node))
			must(t, unix.Madvise(mapping, unix.MADV_DONTNEED))
			clear(mapping)
			requireOn(t, mapping, homes[node])

			must(t, numa.Move(heap, node))
			requireOn(t, heap, homes[node])
			if got, err := numa.NodeOf(&heap[len(heap)-1]); got != homes[node] || err != nil {
				t.Errorf("NodeOf returned %d, %v, want %d", got, err, homes[node])
			}
		}
	})
}

func TestGuestOfflineCPUs(t *testing.T) {
	guest.Only(t)
	for i, cpu := range []int{5, 4} {
		online := "/sys/devices/system/cpu/cpu" + strconv.Itoa(cpu) + "/online"
		write(t, online, "0")
		defer write(t, online, "1")
		_, cpuErr := numa.BindCPU(cpu)
		testkit.Mentions(t, cpuErr, "cpu is "+strconv.Itoa(cpu))
		if got := numa.CPUs(2); len(got) != 1-i {
			t.Errorf("with CPU %d offline, node 2 has %v", cpu, got)
		}
	}
	_, err := numa.BindNode(2)
	testkit.Mentions(t, err, "node 2 has no online CPU")
}

func TestGuestCpuset(t *testing.T) {
	guest.Only(t)
	testkit.PassesInChild(t, func() {
		const group = "/sys/fs/cgroup/narrow"
		write(t, "/sys/fs/cgroup/cgroup.subtree_control", "+cpuset")
		must(t, os.MkdirAll(group, 0o755))
		write(t, group+"/cpuset.cpus", "1-2")
		write(t, group+"/cpuset.mems", "0")
		write(t, group+"/cgroup.procs", "0")

		if _, err := numa.BindNode(2); !errors.Is(err, unix.EINVAL) {
			t.Errorf("binding outside the cpuset returned %v", err)
		}
		guest.On(t, 1, func() {
			items := slices.Repeat([]int{1}, 10_000)
			must(t, numa.Move(items, 1))
			requireOn(t, items, 0)
		})
	})
}

func TestGuestWithoutSys(t *testing.T) {
	guest.Only(t)
	testkit.PassesInChild(t, func() {
		must(t, unix.Chroot("/tmp"))
		guest.On(t, 0, func() { must(t, numa.Move([]int{1}, 0)) })
		if numa.Backend() != numa.OneNode || len(numa.Nodes()) != 1 {
			t.Errorf("nodes %v through %s", numa.Nodes(), numa.Backend())
		}
	})
}
