package salsacore

import "github.com/shoal/shoal/internal/spin"

// A census is what one pass over all lanes found. Editions and positions only grow, so if a later pass finds the
// same sums, it found the same lanes at the same positions.
type census[T any] struct {
	editions  uint64   // of the nodes' rosters
	positions uint64   // of the lanes that were drained
	held      *seat[T] // the first lane that was not, because other consumers have its chunks
}

// confirmEmpty is the second pass of the emptiness check. The first found every item claimed up to the positions in
// seen. If no producer has gone further since, the bag was empty when the first pass ended.
func (c *Consumer[T]) confirmEmpty(seen *census[T], lingered *bool) bool {
	if !*lingered && c.anyProducerFast() {
		// Its next item is probably due in nanoseconds, and a downshift would slow it for thousands.
		*lingered = true
		spin.For(briefPauses)
		return false
	}
	for _, n := range c.access.nodes {
		for _, s := range n.lanes.Members() {
			c.downshift.Ask(&s.lane.producer.Gear)
		}
	}
	// A put in high gear can return while its store to its count is still buffered. That must precede the loads below.
	c.bag.countFence(c.downshift.Finish())

	var again census[T]
	for _, n := range c.access.nodes {
		seats, edition := n.lanes.Edition()
		again.editions += edition
		for _, s := range seats {
			again.positions += s.lane.filled()
		}
	}
	if again != *seen {
		return false
	}
	c.calm = 0
	return true
}

func (c *Consumer[T]) anyProducerFast() bool {
	for _, n := range c.access.nodes {
		for _, s := range n.lanes.Members() {
			if !s.lane.producer.Gear.Low() {
				return true
			}
		}
	}
	return false
}
