package cdma

import (
	"slices"

	"github.com/shoal/shoal/numa"
)

const (
	// nearPenalty is the paper's, for the other buckets of a consumer's own node.
	nearPenalty = 1.5
	// callsPerLook spreads the system call that tells the current node over many items.
	callsPerLook = 1024
)

// A nodeMap gives bucket b to the node at position b mod len(ids). If buckets are fewer than nodes, the node at
// position n shares bucket n mod buckets. It never changes.
type nodeMap struct {
	ids []int
	// penalties[n][m] is what an item from the node at position m costs a consumer on the node at position n.
	penalties [][]float64
}

// workingNodes leaves out the nodes that have only memory, whose buckets no handle would use.
func workingNodes() []int {
	if nodes := slices.DeleteFunc(numa.Nodes(), func(n int) bool { return len(numa.CPUs(n)) == 0 }); len(nodes) > 0 {
		return nodes
	}
	return numa.Nodes() // the machine does not say
}

func newNodeMap(dwell int) *nodeMap {
	m := &nodeMap{ids: workingNodes()}
	for _, from := range m.ids {
		near := numa.Distance(from, from)
		farthest := near + 1
		for _, to := range m.ids {
			farthest = max(farthest, numa.Distance(from, to))
		}
		row := make([]float64, len(m.ids))
		for i, to := range m.ids {
			share := float64(max(numa.Distance(from, to)-near, 0)) / float64(farthest-near)
			row[i] = nearPenalty + share*max(float64(dwell)-nearPenalty, 0)
		}
		m.penalties = append(m.penalties, row)
	}
	return m
}

func (m *nodeMap) penalty(node, bucket int) float64 { return m.penalties[node][bucket%len(m.ids)] }

// follow keeps the cursor on a bucket of the current node. Each node deals its buckets in turn, so the k-th producer
// and the k-th consumer of a node meet.
func (c *cursor) follow(from dealer) {
	if c.untilLook--; c.untilLook > 0 {
		return
	}
	c.untilLook = callsPerLook
	nodes := len(c.nodes.ids)
	node := max(slices.Index(c.nodes.ids, numa.Current()), 0)
	if node == c.node {
		return
	}
	c.node = node
	k := from[node].Add(1) - 1
	owned := max((c.buckets-node+nodes-1)/nodes, 1)
	c.join((node+nodes*int(k%uint64(owned)))%c.buckets, uint64(node)+uint64(nodes)*k)
}
