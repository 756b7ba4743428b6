package salsa

import (
	"runtime"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/internal/sched"
)

const consumerName = "salsa.Consumer"

// A Consumer gets items from a Bag. One goroutine uses it at a time.
type Consumer[T any] struct {
	guard   guard.Handle
	state   *consumerState[T]
	cleanup runtime.Cleanup
}

type consumerState[T any] struct {
	lifetime
	_    atomics.Pad
	core salsacore.Consumer[T]
	_    atomics.Pad
}

// NewConsumer returns a new consumer.
func (b *Bag[T]) NewConsumer() *Consumer[T] {
	state := new(consumerState[T])
	b.core().InitConsumer(&state.core)
	state.begin(&b.live)
	c := &Consumer[T]{guard: guard.Open(), state: state}
	c.cleanup = sched.OnDrop(c, state, (*consumerState[T]).release)
	return c
}

// Get removes and returns an item. It reports false only if the bag was empty at some moment during the call.
func (c *Consumer[T]) Get() (item T, ok bool) {
	c.guard.Use(consumerName)
	core := &c.state.core
	if owned, i := core.Owned(); uint(i) < uint(len(owned)) && core.Claim(i) {
		core.Take(owned, i, &item)
		ok = true
	} else {
		item, ok = core.Get()
	}
	runtime.KeepAlive(c)
	return item, ok
}

// GetBatch moves up to len(buf) items to the start of buf, and returns how many. Unless buf is empty, it returns 0
// only if the bag was empty at some moment during the call.
func (c *Consumer[T]) GetBatch(buf []T) int {
	c.guard.Use(consumerName)
	n := c.state.core.GetBatch(buf, true)
	runtime.KeepAlive(c)
	return n
}

// Release ends the consumer; the items that were meant for it go to the others. A second Release does nothing, and
// a consumer that is dropped is released after a garbage collection.
func (c *Consumer[T]) Release() {
	if c.guard.Close() {
		c.cleanup.Stop()
		c.state.release()
		c.state = nil
	}
}

func (s *consumerState[T]) release() {
	s.core.Release()
	s.end()
}
