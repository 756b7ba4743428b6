package lists

import "github.com/shoal/shoal/atomics"

// Counts gives a container behind a mutex a Probe and a Len that take no lock. The zero Counts is that of an empty
// container.
type Counts struct {
	// pushes and pops only grow, and only the holder of the container's lock writes them.
	pushes, pops atomics.Word
}

// Pushed counts an item that was added. The caller holds the lock.
func (c *Counts) Pushed() { c.pushes.StoreRelease(c.pushes.Load() + 1) }

// Popped counts an item that was removed. The caller holds the lock.
func (c *Counts) Popped() { c.pops.StoreRelease(c.pops.Load() + 1) }

// Probe implements [Prober].
func (c *Counts) Probe() (version uint64, empty bool) {
	pops := c.pops.Load() // first, so that equal counts were equal when pushes was read
	pushes := c.pushes.Load()
	return pushes, pushes == pops
}

// Pushes is as for a [List].
func (c *Counts) Pushes() uint64 { return c.pushes.Load() }

// Pops is as for a [List].
func (c *Counts) Pops() uint64 { return c.pops.Load() }

// Len is as for a [List].
func (c *Counts) Len() int {
	pops := c.pops.Load()
	return int(c.pushes.Load() - pops)
}
