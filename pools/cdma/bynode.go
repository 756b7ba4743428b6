package cdma

import (
	"github.com/shoal/shoal/numa"
	"github.com/shoal/shoal/pools/internal/seating"
)

const (
	// nearPenalty is the paper's, for the other buckets of a consumer's own node.
	nearPenalty = 1.5
	// callsPerLook spreads the system call that tells the current node over many items.
	callsPerLook = 1024
)

// A nodeMap holds the penalties of ByNode. Bucket b belongs to the node at position b mod len(ids), as package seating
// deals them. It never changes.
type nodeMap struct {
	ids []int
	// penalties[n][m] is what an item from the node at position m costs a consumer on the node at position n.
	penalties [][]float64
}

func newNodeMap(dwell int) *nodeMap {
	m := &nodeMap{ids: seating.Nodes()}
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

// follow keeps the cursor on a bucket of the current node.
func (c *cursor) follow(from *seating.Dealer) {
	if c.untilLook--; c.untilLook > 0 {
		return
	}
	c.untilLook = callsPerLook
	if node := from.Here(); node != c.node {
		c.node = node
		c.join(from.Next(node))
	}
}
