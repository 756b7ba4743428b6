// Package seating gives each handle of a bag one of a fixed number of seats, such as buckets or partitions, by the
// NUMA node on which it runs.
//
// Seat s belongs to the node at position s mod nodes, which hands its seats out in turn. If seats are fewer than
// nodes, the node at position n shares seat n mod seats.
package seating

import (
	"slices"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/numa"
)

// Nodes returns the machine's nodes, without those that have only memory, whose seats no handle would take.
func Nodes() []int {
	if nodes := slices.DeleteFunc(numa.Nodes(), func(n int) bool { return len(numa.CPUs(n)) == 0 }); len(nodes) > 0 {
		return nodes
	}
	return numa.Nodes() // the machine does not say
}

// A Dealer seats the handles of one side. Producers and consumers have one each, so that the k-th producer and the
// k-th consumer of a node meet. Any goroutine may call its methods.
type Dealer struct {
	seats int
	nodes []int
	// seated counts the handles of each node. Whoever calls Next adds to it.
	seated []atomics.Word
}

// NewDealer returns a dealer of so many seats to the given nodes, which it keeps. Without nodes, it deals as on a
// machine that has one.
func NewDealer(seats int, nodes []int) *Dealer {
	return &Dealer{seats, nodes, make([]atomics.Word, max(len(nodes), 1))}
}

// Here returns the position, among the dealer's nodes, of the one that runs the caller.
func (d *Dealer) Here() int {
	return max(slices.Index(d.nodes, numa.Current()), 0) // a node may have gained its first CPU since
}

// Next returns the seat for a handle on the node at the given position, and a number that no other call returns.
func (d *Dealer) Next(node int) (seat int, number uint64) {
	nodes, turn := len(d.seated), d.seated[node].Add(1)-1
	owned := max((d.seats-node+nodes-1)/nodes, 1)
	return (node + nodes*int(turn%uint64(owned))) % d.seats, uint64(node) + uint64(nodes)*turn
}
