// Package topology describes the machine's NUMA nodes, and lets tests put another machine in its place.
package topology

import (
	"cmp"
	"io/fs"
	"os"
	"slices"
	"sync/atomic"

	"github.com/shoal/shoal/internal/disable"
)

// The distances that firmware reports by convention, and that stand in for those it does not report.
const (
	local  = 10
	remote = 20
)

// A Machine is a set of nodes. It never changes.
type Machine struct {
	Nodes []int // ids, ascending, at least one
	Bound bool  // the process must have no memory outside some of them, as under numactl --membind

	distances [][]int    // by position in Nodes; a row may be missing
	memory    []int      // the nodes whose memory this process may use
	root      fs.FS      // where the kernel described the machine; nil if it did not
	current   func() int // set by Override
}

var machine atomic.Pointer[Machine]

// Get returns the machine that the process runs on.
func Get() *Machine {
	if m := machine.Load(); m != nil {
		return m
	}
	return discover()
}

// discover lets racing callers each read the files, because callers inside lock-free operations must not wait.
func discover() *Machine {
	m := oneNode()
	if supported && !disable.NUMA() {
		m = Parse(os.DirFS("/"))
	}
	if machine.CompareAndSwap(nil, m) {
		return m
	}
	return Get()
}

func oneNode() *Machine { return &Machine{Nodes: []int{0}} }

// Override makes Get return an imagined machine until restore is called. nodes is ascending, distances is indexed by
// position in nodes and may be nil, and current names the caller's node. Placement and binding then do nothing.
func Override(nodes []int, distances [][]int, current func() int) (restore func()) {
	if len(nodes) == 0 || !slices.IsSorted(nodes) || current == nil {
		panic("topology: Override needs ascending nodes, at least one, and a current function")
	}
	before := machine.Swap(&Machine{Nodes: nodes, distances: distances, memory: nodes, current: current})
	return func() { machine.Store(before) }
}

// Real reports whether the kernel described m, so that its nodes can be named in system calls.
func (m *Machine) Real() bool { return m.root != nil }

// Has reports whether node is one of m's.
func (m *Machine) Has(node int) bool { return slices.Contains(m.Nodes, node) }

// Current returns the node of the CPU that runs the caller.
func (m *Machine) Current() int {
	if m.current != nil {
		return m.current()
	}
	if len(m.Nodes) > 1 {
		if node := currentNode(); m.Has(node) {
			return node
		}
	}
	return m.Nodes[0]
}

// Distance returns the relative cost of reaching to's memory from the CPUs of from.
func (m *Machine) Distance(from, to int) int {
	i, j := slices.Index(m.Nodes, from), slices.Index(m.Nodes, to)
	switch {
	case i >= 0 && j >= 0 && i < len(m.distances) && j < len(m.distances[i]):
		return m.distances[i][j]
	case from == to:
		return local
	}
	return remote
}

// ByDistance returns all nodes, nearest first. Equally distant ones follow from in a circle, so that the nodes do
// not all turn to the same neighbour.
func (m *Machine) ByDistance(from int) []int {
	start, found := slices.BinarySearch(m.Nodes, from)
	order := slices.Concat(m.Nodes[start:], m.Nodes[:start])
	others := order
	if found {
		others = order[1:]
	}
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(m.Distance(from, a), m.Distance(from, b)) })
	return order
}

// NearestMemory returns node if it has memory that the process may use, or else the nearest node that has some.
func (m *Machine) NearestMemory(node int) int {
	if len(m.memory) == 0 {
		return m.Nodes[0]
	}
	if slices.Contains(m.memory, node) {
		return node
	}
	return slices.MinFunc(m.memory, func(a, b int) int { return cmp.Compare(m.Distance(node, a), m.Distance(node, b)) })
}
