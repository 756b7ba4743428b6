package salsacore

import (
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/sched"
)

func (b *Bag[T]) shuffles() bool { return guard.Race && b.options.Shuffle }

// getShuffled is GetBatch, but may take the second item of a pair before the first, which no other item then
// overtakes. That writes to a slot which is not claimed, so gets take turns under a lock, and never shift up.
func (c *Consumer[T]) getShuffled(buf []T, strict bool) (n int) {
	c.bag.shuffling.Lock()
	defer c.bag.shuffling.Unlock()
	for ; n < len(buf); n++ {
		c.calm = 0
		run := c.claimRun(1, strict && n == 0)
		if len(run) == 0 {
			break
		}
		if c.next%2 == 1 && c.next < c.ready && sched.Random()%2 == 0 {
			run[0], c.chunk.items[c.next] = c.chunk.items[c.next], run[0]
		}
		c.Take(c.chunk.items, c.next-1, &buf[n])
	}
	return n
}
