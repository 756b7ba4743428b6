package dtree

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/lists"
)

// getsPerVisit is how often a consumer tries a leaf that the tree did not choose. It is odd, so that the visits do not
// fall in step with the toggle bits.
const getsPerVisit = 61

// A Consumer gets items from a bag. One goroutine uses it at a time. Make one with [Bag.NewConsumer].
type Consumer[T any] struct {
	handle guard.Handle
	leaves []lists.List[T]
	walker walker
	local  lists.Local[T]

	found      int // the leaf where the last search ended, and the next one starts
	visited    int // the leaf of the last visit
	sinceVisit int // calls of Get
	_          atomics.Pad
}

// NewConsumer returns a consumer.
func (b *Bag[T]) NewConsumer() *Consumer[T] {
	b.mustBeMade()
	return &Consumer[T]{
		handle: guard.Open(), leaves: b.leaves, walker: walker{tree: b.consumers}, local: b.depot.NewLocal(b.leaves),
	}
}

// Get removes an item. It reports false only if the bag was empty at some moment during the call.
func (c *Consumer[T]) Get() (item T, ok bool) {
	c.handle.Use("dtree.Consumer")
	if c.sinceVisit++; c.sinceVisit == getsPerVisit {
		if item, ok = c.visit(); ok {
			return item, true
		}
	}
	leaf := c.walker.next()
	if item, ok = c.local.Pop(leaf); ok {
		return item, true
	}
	return c.search(leaf)
}

// search first tries the group where it last found an item, at the place that the tree chose. So a consumer that serves
// another P's producer reads the leaves in the order in which they are filled. It stays there until it next looks at
// its P.
func (c *Consumer[T]) search(chosen int) (item T, ok bool) {
	if twin := c.walker.tree.inGroupOf(c.found, chosen); twin != chosen {
		if item, ok = c.local.Pop(twin); ok {
			c.walker.first = c.walker.tree.inGroupOf(twin, 0)
			return item, true
		}
	}
	for {
		leaf, found := lists.Find(c.leaves, lists.InTurn(), c.found)
		if !found {
			return item, false
		}
		c.found = leaf
		if item, ok = c.local.Pop(leaf); ok {
			return item, true
		}
	}
}

// visit tries each leaf in turn, one per call. Without it, items on a P that has no consumer, or left in the tree when
// the bag went back to one queue, would wait for as long as the consumer's own leaves were never empty.
func (c *Consumer[T]) visit() (T, bool) {
	c.sinceVisit, c.visited = 0, lists.InTurn().Next(c.visited, len(c.leaves))
	return c.local.Pop(c.visited)
}

// Release ends the use of the consumer. A second Release does nothing.
func (c *Consumer[T]) Release() {
	if c.handle.Close() {
		c.walker.release()
		c.local.Release()
		*c = Consumer[T]{}
	}
}
