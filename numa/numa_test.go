package numa_test

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/topology"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/numa"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestThisMachine(t *testing.T) {
	nodes := numa.Nodes()
	t.Logf("nodes %v through %s", nodes, numa.Backend())
	if !slices.IsSorted(nodes) || !slices.Contains(nodes, numa.Current()) {
		t.Fatalf("running on node %d of %v", numa.Current(), nodes)
	}
	for _, node := range nodes {
		order := numa.ByDistance(node)
		if order[0] != node || len(order) != len(nodes) || numa.Distance(node, node) != 10 {
			t.Errorf("node %d is %d from itself, and has the order %v", node, numa.Distance(node, node), order)
		}
	}
	nodes[0] = -7
	if numa.Nodes()[0] == -7 {
		t.Error("a caller can change the list of nodes")
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	_, bindErr := numa.BindNode(-3)
	_, nilErr := numa.NodeOf[int](nil)
	for want, err := range map[string]error{
		"node is -1":                 numa.Place(nil, -1),
		"node is 99999":              numa.Move([]int{1}, 99999),
		"node is -3":                 bindErr,
		"p is nil":                   nilErr,
		"mapping is 100 bytes at 0x": numa.Place(make([]byte, 100), numa.Current()),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

func TestNothingToMove(t *testing.T) {
	node := numa.Current()
	err := errors.Join(numa.Place(nil, node), numa.Move([]int{}, node), numa.Move(make([]struct{}, 9), node))
	if err != nil {
		t.Error(err)
	}
}

func TestMachineThatTheKernelDoesNotKnow(t *testing.T) {
	defer topology.Override([]int{3, 700}, nil, func() int { return 700 })()
	if numa.Current() != 700 || !slices.Equal(numa.ByDistance(700), []int{700, 3}) || numa.Backend() != numa.OneNode {
		t.Errorf("on node %d of %v through %s", numa.Current(), numa.Nodes(), numa.Backend())
	}
	if err := numa.Move(make([]byte, os.Getpagesize()), 700); err != nil {
		t.Error(err)
	}
	unbind, err := numa.BindNode(700)
	if err != nil {
		t.Fatal(err)
	}
	unbind()
	if _, err := numa.BindCPU(0); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("BindCPU returned %v", err)
	}
}

func BenchmarkCurrent(b *testing.B) {
	for b.Loop() {
		numa.Current()
	}
}

// BenchmarkDiscover is what the first use in a process costs.
func BenchmarkDiscover(b *testing.B) {
	for b.Loop() {
		topology.Parse(os.DirFS("/"))
	}
}
