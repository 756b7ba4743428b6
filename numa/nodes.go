package numa

import (
	"fmt"
	"slices"

	"github.com/shoal/shoal/internal/topology"
)

// Nodes returns the ids of the machine's nodes, ascending. There is at least one.
func Nodes() []int { return slices.Clone(topology.Get().Nodes) }

// Current returns the node that the calling goroutine runs on. Unless the goroutine is bound, that can change at any
// moment. It costs a system call only on a machine with several nodes.
func Current() int { return topology.Get().Current() }

// Distance returns the relative cost of reaching the memory of node to from node from, on a scale where a node is 10
// from itself. Where the machine does not say, two different nodes are 20 apart.
func Distance(from, to int) int { return topology.Get().Distance(from, to) }

// ByDistance returns all nodes, nearest first, starting with from if it is one.
func ByDistance(from int) []int { return topology.Get().ByDistance(from) }

// CPUs returns the node's online CPUs, ascending, whether or not this process may use them. The result is empty if
// the node has none, or if the back end is [OneNode].
func CPUs(node int) []int { return topology.Get().CPUs(node) }

func checkNode(m *topology.Machine, node int) error {
	if !m.Has(node) {
		return fmt.Errorf("numa: node is %d, but must be one of %v", node, m.Nodes)
	}
	return nil
}
