package cdma

import (
	"math/bits"

	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/lists"
	"github.com/shoal/shoal/pools/internal/seating"
)

// A spectrum is what all handles of a bag agree on. It never changes.
type spectrum struct {
	period, dwell, buckets int
	nodes                  *nodeMap // nil without ByNode
}

// multiplier is 1 modulo 4, as a full cycle needs, and not 1 modulo 8, which mixes best.
const multiplier = 1664525

// cycle returns a bucket's way through the slots. The increments differ, so two cycles that meet part at once.
func (s *spectrum) cycle(bucket int) lists.Order {
	return lists.Jumps(s.period, multiplier, uint32(2*bucket+1))
}

// start returns the slot on which the k-th producer and the k-th consumer meet. Reversing the bits of k puts each
// start as far as can be from those before it.
func (s *spectrum) start(k uint64) int {
	return int(bits.Reverse64(k) >> (64 - bits.TrailingZeros(uint(s.period))))
}

// A cursor is a handle's place in the spectrum.
type cursor struct {
	*spectrum
	bucket int
	order  lists.Order
	slot   int
	time   float64 // left to dwell on slot

	node      int // with ByNode, the position of the node that chose bucket; -1 before the first call
	untilLook int // calls before the next look at the current node; 0 if the handle does not follow nodes
}

func (s *spectrum) newCursor(from *seating.Dealer) cursor {
	c := cursor{spectrum: s}
	if s.nodes != nil {
		c.node, c.untilLook = -1, 1 // a handle is often made by one goroutine for another
		return c
	}
	c.join(from.Next(0))
	return c
}

// join puts the cursor on a bucket, at the k-th start.
func (c *cursor) join(bucket int, k uint64) {
	c.bucket, c.order = bucket, c.cycle(bucket)
	c.settle(c.start(k))
}

func (c *cursor) settle(slot int) { c.slot, c.time = slot, float64(c.dwell) }

// current returns the slot for the next call, after a jump if time has run out.
func (c *cursor) current() int {
	if c.time <= 0 {
		c.settle(c.order.Next(c.slot, c.period))
	}
	return c.slot
}

func (c *cursor) checkBucket(name string, bucket int) error {
	return guard.Range(name, bucket, 0, c.buckets-1)
}

// tune sends a handle that changes buckets to where the new bucket's first handles started, so that a producer and a
// consumer that are tuned alike need not search for each other.
func (c *cursor) tune(bucket int) {
	if bucket != c.bucket || c.node < 0 {
		c.join(bucket, uint64(bucket))
	}
	c.node, c.untilLook = 0, 0
}
