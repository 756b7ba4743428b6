package topology

import (
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// awkward has gaps in its ids, a node without memory (2), one without CPUs (8), and CPU 3 offline.
func awkward() fstest.MapFS {
	root := fstest.MapFS{}
	for name, text := range map[string]string{
		nodeDir + "online":              "0,2-3,8",
		nodeDir + "has_memory":          "0,3,8",
		nodeFile(0, "distance"):         "10 30 20 40",
		nodeFile(2, "distance"):         "30 10 15 25",
		nodeFile(3, "distance"):         "20 20 10 20",
		nodeFile(8, "distance"):         "40 25 20 10",
		nodeFile(0, "cpulist"):          "0-1,6",
		nodeFile(2, "cpulist"):          "2-3",
		nodeFile(3, "cpulist"):          "4-5",
		nodeFile(8, "cpulist"):          "",
		"sys/devices/system/cpu/online": "0-2,4-6",
	} {
		root[name] = file(text)
	}
	return root
}

func file(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text + "\n")} }

func equal(t *testing.T, what string, got []int, want ...int) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func homes(m *Machine, nodes ...int) []int {
	for i, node := range nodes {
		nodes[i] = m.NearestMemory(node)
	}
	return nodes
}

func TestAwkwardMachine(t *testing.T) {
	m := Parse(awkward())
	equal(t, "nodes", m.Nodes, 0, 2, 3, 8)
	equal(t, "distances", []int{m.Distance(2, 3), m.Distance(3, 2), m.Distance(8, 0), m.Distance(0, 1)}, 15, 20, 40, 20)
	equal(t, "from node 0", m.ByDistance(0), 0, 3, 2, 8)
	equal(t, "from node 3, with ties", m.ByDistance(3), 3, 8, 0, 2)
	equal(t, "from no node", m.ByDistance(5), 8, 0, 2, 3)
	equal(t, "nearest memory", homes(m, 0, 2, 3, 8, 99), 0, 3, 3, 8, 0)
	equal(t, "CPUs of node 0", m.CPUs(0), 0, 1, 6)
	equal(t, "CPUs of node 2", m.CPUs(2), 2)
	equal(t, "CPUs of node 8", m.CPUs(8))
	equal(t, "CPUs of no node", m.CPUs(1))
}

func TestMemoryOutsideTheCpusetIsNotUsed(t *testing.T) {
	root := awkward()
	root["proc/self/status"] = file("Name:\tx\nMems_allowed:\t0101\nMems_allowed_list:\t0,8\nThreads:\t1")
	equal(t, "nearest memory", homes(Parse(root), 0, 2, 3, 8), 0, 8, 0, 8)
}

func TestWithoutSysThereIsOneNode(t *testing.T) {
	m := Parse(fstest.MapFS{})
	equal(t, "nodes", m.Nodes, 0)
	equal(t, "by distance", m.ByDistance(0), 0)
	equal(t, "distance, home and current", []int{m.Distance(0, 0), m.NearestMemory(3), m.Current()}, 10, 0, 0)
	if m.Real() || m.CPUs(0) != nil {
		t.Error("the machine claims to come from the kernel")
	}
}

type countingFS struct {
	fs.FS
	opened int
}

func (c *countingFS) Open(name string) (fs.File, error) {
	c.opened++
	return c.FS.Open(name)
}

func TestOneNodeCostsOneRead(t *testing.T) {
	root := &countingFS{FS: fstest.MapFS{nodeDir + "online": file("1")}}
	m := Parse(root)
	equal(t, "current, home and reads", []int{m.Current(), m.NearestMemory(0), root.opened}, 1, 1, 1)
}

func TestParseList(t *testing.T) {
	equal(t, "list", parseList("0-2,5,7-8\n"), 0, 1, 2, 5, 7, 8)
	for _, bad := range []string{"", "x", "-1", "3-1", "1,1", "2,0", "1,", "0-99999999", "0--2", "1-2-3"} {
		equal(t, bad, parseList(bad))
	}
}

func TestAnyFilesGiveAUsableMachine(t *testing.T) {
	var names []string
	for name := range awkward() {
		names = append(names, name)
	}
	slices.Sort(names)
	testkit.Property(t, 200, func(t *rapid.T) {
		root := awkward()
		for _, name := range rapid.SliceOfN(rapid.SampledFrom(names), 1, 4).Draw(t, "damaged") {
			if rapid.Bool().Draw(t, "missing") {
				delete(root, name)
			} else {
				root[name] = file(rapid.StringMatching(`[0-9]([-, x][0-9]{0,2}){0,4}`).Draw(t, name))
			}
		}
		m := Parse(root)
		if len(m.Nodes) == 0 || !slices.IsSorted(m.Nodes) || !m.Has(m.Current()) {
			t.Fatalf("nodes are %v", m.Nodes)
		}
		for _, node := range m.Nodes {
			order := m.ByDistance(node)
			if order[0] != node || !slices.Equal(slices.Sorted(slices.Values(order)), m.Nodes) {
				t.Fatalf("from %d the order of %v is %v", node, m.Nodes, order)
			}
			if !m.Has(m.NearestMemory(node)) || m.Distance(node, order[len(order)-1]) <= 0 {
				t.Fatalf("node %d has no home or no distance", node)
			}
		}
	})
}

func TestOverride(t *testing.T) {
	before := Get().Nodes
	restore := Override([]int{1, 5}, [][]int{{10, 31}, {32, 10}}, func() int { return 5 })
	m := Get()
	restore()
	equal(t, "distance and current", []int{m.Distance(5, 1), m.Current()}, 32, 5)
	equal(t, "nodes after restore", Get().Nodes, before...)
	if m.Real() {
		t.Error("an imagined machine would get system calls")
	}
}

func TestMemoryOutsideTheBindingIsNotUsed(t *testing.T) {
	for policy, want := range map[string][]int{
		"bind:8": {8, 8, 8, 8}, "bind=static:0,8": {0, 8, 0, 8}, "bind=balancing:2-3": {3, 3, 3, 3},
		"default": {0, 3, 3, 8}, "prefer:8": {0, 3, 3, 8}, "interleave:0,8": {0, 3, 3, 8},
	} {
		root := awkward()
		root["proc/self/numa_maps"] = file("00400000 " + policy + " file=/bin/x mapped=3 N0=3\n00600000 bind:0 anon=1")
		m := Parse(root)
		equal(t, policy, homes(m, 0, 2, 3, 8), want...)
		if m.Bound != strings.HasPrefix(policy, "bind") {
			t.Errorf("%s: Bound is %v", policy, m.Bound)
		}
	}
}
