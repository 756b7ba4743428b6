package cafe

import (
	"slices"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/numa"
)

// A seating gives each new handle of one kind its partition. The partitions are dealt out to the NUMA nodes that
// have CPUs. A node with several uses them in turn, and nodes share if there are too few.
type seating struct {
	partitions int
	nodes      []int
	// seated counts the handles made on each of nodes. Whoever makes one adds to it.
	seated []atomics.Word
}

func newSeating(partitions int) seating {
	if partitions == 1 {
		return seating{partitions: 1} // without reading the topology
	}
	nodes := slices.DeleteFunc(numa.Nodes(), func(node int) bool { return len(numa.CPUs(node)) == 0 })
	if len(nodes) == 0 { // the machine does not say
		nodes = numa.Nodes()
	}
	return seating{partitions, nodes, make([]atomics.Word, len(nodes))}
}

// next returns the partition for a handle that the calling goroutine makes.
func (s *seating) next() int {
	if s.partitions == 1 {
		return 0
	}
	node := max(slices.Index(s.nodes, numa.Current()), 0) // a node may have gained its first CPU since
	if s.partitions <= len(s.nodes) {
		return node % s.partitions
	}
	owned := (s.partitions - node + len(s.nodes) - 1) / len(s.nodes)
	turn := (s.seated[node].Add(1) - 1) % uint64(owned)
	return node + int(turn)*len(s.nodes)
}
