package numa_test

import (
	"errors"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/numa"
)

func needKernel(t *testing.T) {
	if numa.Backend() == numa.OneNode {
		t.Skip("the kernel describes no nodes, or NUMA is disabled")
	}
}

// must skips where a container or an emulator refuses the call.
func must(t *testing.T, err error) {
	t.Helper()
	if errors.Is(err, unix.EPERM) || errors.Is(err, unix.ENOSYS) {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func allowedCPUs(t *testing.T) []int {
	t.Helper()
	var set unix.CPUSet
	must(t, unix.SchedGetaffinity(0, &set))
	var cpus []int
	for cpu := 0; len(cpus) < set.Count(); cpu++ {
		if set.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return cpus
}

func TestPagesAreFoundOnceWritten(t *testing.T) {
	needKernel(t)
	page := os.Getpagesize()
	mapping, err := unix.Mmap(-1, 0, 600*page, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	must(t, err)
	defer func() { must(t, unix.Munmap(mapping)) }()

	must(t, numa.Place(mapping, numa.Current()))
	if _, err := numa.NodeOf(&mapping[page+1]); !errors.Is(err, numa.ErrNotResident) {
		must(t, err)
		t.Fatal("a page that was never written has a node")
	}
	mapping[page] = 1
	must(t, numa.Move(mapping[1:], numa.Current()))
	node, err := numa.NodeOf(&mapping[page+1])
	must(t, err)
	if !slices.Contains(numa.Nodes(), node) || mapping[page] != 1 {
		t.Errorf("the page is on node %d and holds %d", node, mapping[page])
	}
}

func TestBindingsNestAndAreUndone(t *testing.T) {
	needKernel(t)
	runtime.LockOSThread() // to look at the same thread afterwards
	defer runtime.UnlockOSThread()
	before, node := allowedCPUs(t), numa.Current()

	unbindNode, err := numa.BindNode(node)
	must(t, err)
	ofNode := allowedCPUs(t)
	if slices.ContainsFunc(ofNode, func(cpu int) bool { return !slices.Contains(numa.CPUs(node), cpu) }) {
		t.Errorf("bound to CPUs %v, but node %d has %v", ofNode, node, numa.CPUs(node))
	}
	for _, cpu := range ofNode {
		unbind, err := numa.BindCPU(cpu)
		must(t, err)
		if got := allowedCPUs(t); !slices.Equal(got, []int{cpu}) || numa.Current() != node {
			t.Errorf("bound to CPUs %v on node %d, want CPU %d on node %d", got, numa.Current(), cpu, node)
		}
		unbind()
		if got := allowedCPUs(t); !slices.Equal(got, ofNode) {
			t.Errorf("after the inner unbind the CPUs are %v, want %v", got, ofNode)
		}
	}
	unbindNode()
	if got := allowedCPUs(t); !slices.Equal(got, before) {
		t.Errorf("after the outer unbind the CPUs are %v, want %v", got, before)
	}
}

func TestBindCPURefusesUnknownCPU(t *testing.T) {
	needKernel(t)
	if _, err := numa.BindCPU(-1); err == nil || !strings.Contains(err.Error(), "cpu is -1") {
		t.Errorf("got error %v", err)
	}
}

func TestRefusedBindingNamesTheCall(t *testing.T) {
	needKernel(t)
	if testing.Short() {
		t.Skip("an emulator has no seccomp, and may be unable to start a child")
	}
	for name, call := range map[string]uint32{
		"sched_getaffinity": unix.SYS_SCHED_GETAFFINITY,
		"sched_setaffinity": unix.SYS_SCHED_SETAFFINITY,
	} {
		t.Run(name, func(t *testing.T) {
			testkit.PassesInChild(t, func() {
				numa.Backend() // loads libnuma, whose constructor must not meet the filter
				testkit.RefuseCalls(t, unix.ENOSYS, call)
				_, err := numa.BindNode(numa.Current())
				if !errors.Is(err, unix.ENOSYS) || !strings.Contains(err.Error(), name) {
					t.Errorf("got error %v", err)
				}
			})
		})
	}
}
