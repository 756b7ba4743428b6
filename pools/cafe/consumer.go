package cafe

import (
	"math/rand/v2"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/sched"
)

// visitEvery is how often a consumer starts at a random partition instead of its own, so that the items of a group
// without consumers come out even while the others are busy. It is rare enough to cost no locality.
const visitEvery = 1024

// A Consumer takes items from a bag. One goroutine uses it at a time.
type Consumer[T any] struct {
	guard      guard.Handle
	partitions []list[T]
	home       int
	gets       uint
	random     rand.PCG
	_          atomics.Pad
}

// NewConsumer returns a new consumer.
func (b *Bag[T]) NewConsumer() *Consumer[T] {
	b.mustBeMade()
	c := &Consumer[T]{guard: guard.Open(), partitions: b.partitions, home: homeFrom(b.consumers)}
	c.random.Seed(sched.Random(), 0)
	return c
}

// Get removes an item and returns it. It never waits, and reports false only if the bag was empty at some moment
// during the call.
func (c *Consumer[T]) Get() (item T, ok bool) {
	c.guard.Use("cafe.Consumer")
	if c.gets++; c.gets%visitEvery != 0 {
		item, ok = c.partitions[c.home].take(&c.random)
	}
	for !ok && !wereEmpty(c.partitions) {
		item, ok = c.takeAnywhere()
	}
	return item, ok
}

// takeAnywhere tries each partition once, from a random one on.
func (c *Consumer[T]) takeAnywhere() (item T, ok bool) {
	n := len(c.partitions)
	start := int(c.random.Uint64() % uint64(n))
	for i := 0; i < n && !ok; i++ {
		item, ok = c.partitions[(start+i)%n].take(&c.random)
	}
	return item, ok
}

// wereEmpty reports true only if all partitions were empty at one moment: that between its two passes.
func wereEmpty[T any](partitions []list[T]) bool {
	var passes [2]stamp
	for pass := range passes {
		for i := range partitions {
			if !partitions[i].stampIfEmpty(&passes[pass]) {
				return false
			}
		}
	}
	return passes[0] == passes[1]
}

// Release ends the use of c. A second Release does nothing.
func (c *Consumer[T]) Release() {
	c.guard.Close()
	c.partitions = nil
}
