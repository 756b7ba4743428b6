package lists

import "github.com/shoal/shoal/internal/sched"

// A cell is the part of a node that holds the item. Only the node's owner touches it, which the simulator checks.
type cell[T any] [1]T

func (c *cell[T]) fill(item T) {
	if sched.Simulated {
		sched.Writes(c[:])
	}
	c[0] = item
}

// take clears the cell, so that the node does not keep the item alive.
func (c *cell[T]) take() T {
	item := c[0]
	var zero T
	c.fill(zero)
	return item
}
