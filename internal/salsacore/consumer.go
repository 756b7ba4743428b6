package salsacore

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/hazard"
	"github.com/shoal/shoal/internal/gear"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
)

// A Consumer takes items. One goroutine uses it at a time, and nothing shared points into it.
type Consumer[T any] struct {
	// chunk is the current chunk, which is protected, and held its claim as the consumer last saw it. The items from
	// next to ready are known to be filled. window is the items up to ready while the consumer owns chunk, and nil
	// in low gear.
	window []T
	next   int
	chunk  *chunk[T]
	held   claim
	scrub  bool
	ready  int
	atHead bool // whether all chunks before chunk in its lane are finished
	// lane is that of chunk, or else the last one, and seat is where it was found.
	lane *lane[T]
	seat *seat[T]
	// sighted is how far lane was last seen to be filled.
	sighted uint64

	bag     *Bag[T]
	label   claim // the consumer as the holder of a chunk
	home    *home[T]
	access  accessList[T]
	hazards *hazard.Handle[chunk[T]]
	// calm counts the items since the consumer last met another or an empty bag.
	calm  int
	trail trail
	// ownAt and nodeAt are where the searches of the home's and the nodes' lanes begin.
	ownAt, nodeAt int
	turn          turn[T]
	downshift     gear.Downshift
}

// InitConsumer makes c a consumer. It must not be copied afterwards.
func (b *Bag[T]) InitConsumer(c *Consumer[T]) {
	id := b.consumers.Add(1) - 1
	*c = Consumer[T]{bag: b, label: claim(id%holders + 1), scrub: b.memory.scrub, nodeAt: randomIndex()}
	c.turn.left, c.turn.late = b.turn, b.clock.Load() != 0 || id >= uint64(b.crowd)
	c.hazards = b.hazards.NewHandle(func(ch *chunk[T]) { b.memory.recycle(ch, c.home) })
	c.access.refresh(b)
	c.home = b.openHome(c.access.nodes[0])
	c.access.stale = 0 // a handle is often made on one goroutine and used on another
}

// Owned returns the items that the consumer owns and knows of, and the index of the next. If that is among them,
// Claim may be called.
func (c *Consumer[T]) Owned() (items []T, i int) { return c.window, c.next }

// Claim is the fast path of Get. If it reports true, call Take. Otherwise a thief has come and the item may be
// this consumer's alone, so call Get or GetKnown at once.
func (c *Consumer[T]) Claim(i int) bool {
	ch := c.chunk
	ch.taken.StoreRelaxed(uint64(i + 1))
	// The store must precede the load, or a thief could claim the same item. The thief's heavy fence orders them.
	atomics.LightFence()
	// Nobody can own the chunk after a thief has come, so an owner is this consumer.
	return claim(ch.state.Load()).owned() // ch.claim would cost a generic caller a look into its dictionary
}

// Take moves the item that Claim got to *into.
func (c *Consumer[T]) Take(items []T, i int, into *T) {
	c.Copy(items, i, into)
	c.Scrub(items, i)
}

// Copy is the first half of Take, and all of it unless Scrubs.
func (c *Consumer[T]) Copy(items []T, i int, into *T) {
	if sched.Simulated {
		sched.Reads(items[i : i+1])
	}
	c.next = i + 1
	*into = items[i]
}

// Scrub is the second half of Take.
func (c *Consumer[T]) Scrub(items []T, i int) {
	if c.scrub {
		var zero T
		items[i] = zero
	}
}

// Scrubs reports whether an item that is taken must be overwritten.
func (c *Consumer[T]) Scrubs() bool { return c.scrub }

// GetKnown takes an item that the consumer knows of, if there is one. It is the fast path of Get in low gear, and
// settles a Claim that failed.
func (c *Consumer[T]) GetKnown(item *T) bool {
	return inline.Value(func() bool {
		ch, i, held := c.chunk, c.next, c.held
		if i == c.ready || c.bag.shuffles() {
			return false
		}
		// This is claimShared where it has nothing to decide.
		if held.holder() == c.label && !held.owned() && c.calm < 2*gear.Calm() && ch.change(held, held+1) {
			c.held, c.calm = held+1, c.calm+1
		} else if c.claimUpTo(i+1) == i {
			return false
		}
		c.Take(ch.items, i, item)
		return true
	})
}

// Get returns an item, or false if the bag was empty at some moment during the call.
func (c *Consumer[T]) Get() (T, bool) {
	var buf [1]T
	if items, i := c.Owned(); uint(i) < uint(len(items)) && c.Claim(i) {
		c.Take(items, i, &buf[0])
		return buf[0], true
	}
	ok := c.GetKnown(&buf[0]) || c.GetBatch(buf[:], true) > 0
	return buf[0], ok
}

// GetBatch fills the start of buf, and returns how far. If strict, 0 means that the bag was empty, as for Get.
// Otherwise it may miss an item, but disturbs no producer.
func (c *Consumer[T]) GetBatch(buf []T, strict bool) (n int) {
	if c.bag.shuffles() {
		return c.getShuffled(buf, strict)
	}
	for n < len(buf) {
		run := c.claimRun(len(buf)-n, strict && n == 0)
		if len(run) == 0 {
			break
		}
		if len(run) == 1 { // too short to be worth a call of memmove
			buf[n] = run[0]
		} else {
			copy(buf[n:], run)
		}
		n += len(run)
		if c.scrub {
			clear(run)
		}
	}
	return n
}

// claimRun claims from one to most adjacent items, which stay protected until the next call.
func (c *Consumer[T]) claimRun(most int, strict bool) []T {
	for {
		if c.next == c.ready && !c.lookAgain() && !c.search(strict) {
			return nil
		}
		ch, from := c.chunk, c.next
		if to := c.claimUpTo(from + min(most, c.ready-from)); to > from {
			if sched.Simulated {
				sched.Reads(ch.items[from:to])
			}
			return ch.items[from:to]
		}
	}
}

// claimUpTo claims the items before to, and returns where those that it got end.
func (c *Consumer[T]) claimUpTo(to int) int {
	if c.held.owned() {
		return c.claimOwned(to)
	}
	return c.claimShared(to)
}

// claimOwned is claimUpTo in high gear.
func (c *Consumer[T]) claimOwned(to int) int {
	c.chunk.taken.StoreRelaxed(uint64(to))
	atomics.LightFence() // as in Claim
	if c.chunk.claim().owned() {
		c.next = to
		return to
	}
	c.next = c.chunk.agree(to)
	c.lose()
	return c.next
}

// claimShared is claimUpTo in low gear. It is also how a chunk is stolen, and how the consumer shifts up.
func (c *Consumer[T]) claimShared(to int) int {
	next := c.held.advancedTo(to, c.label)
	if c.calm >= 2*gear.Calm() && next.mode() == shared {
		if c.bag.options.CASPerItem || !atomics.HeavyFenceReady() {
			c.calm = 0
		} else {
			next = next.withMode(owned)
		}
	}
	if !c.chunk.change(c.held, next) {
		if c.held.holder() == c.label {
			c.lose()
		} else {
			c.forget() // two reached for one free chunk, which is no sign that items are scarce
		}
		return c.next
	}
	if holder := c.held.holder(); holder != c.label && (holder != 0 || c.lane.home != c.home) {
		c.home.steals.StoreRelaxed(c.home.steals.Load() + 1)
	}
	c.calm = min(c.calm+to-c.next, 2*gear.Calm())
	c.held, c.next = next, to
	if next.owned() {
		c.window = c.chunk.items[:c.ready]
	}
	return to
}

// lose gives up the current chunk to the consumer that has come between, and shifts down.
func (c *Consumer[T]) lose() {
	c.calm = 0
	c.forget()
}

// leave gives up the current chunk, so that anyone can take its other items without a heavy fence.
func (c *Consumer[T]) leave() {
	if c.chunk == nil {
		return
	}
	if c.held.owned() {
		if !c.chunk.change(c.held, c.held.advancedTo(c.next, 0).withMode(shared)) {
			c.chunk.agree(c.next)
			c.calm = 0
		}
	} else if c.next < len(c.chunk.items) {
		c.chunk.change(c.held, c.held.advancedTo(c.next, 0))
	}
	c.forget()
}

func (c *Consumer[T]) forget() {
	c.turn.left += c.ready - c.next
	c.chunk, c.window, c.ready = nil, nil, c.next
}

// lookAgain finds out whether the producer has put more in the current chunk.
func (c *Consumer[T]) lookAgain() bool {
	if c.chunk == nil || c.next == len(c.chunk.items) || c.turn.left == 0 {
		return false
	}
	filled := c.lane.filled()
	if c.chunk.filled(filled) == c.next {
		if c.atHead {
			c.lane.drained.StoreRelease(filled)
		}
		return false
	}
	c.reach(filled)
	return true
}

// reach makes the current chunk's items before position filled ready, as far as the turn goes.
func (c *Consumer[T]) reach(filled uint64) {
	c.sighted = c.keepBack(filled)
	c.ready = min(c.chunk.filled(c.sighted), c.next+c.turn.left)
	c.turn.left -= c.ready - c.next
	if c.held.owned() {
		c.window = c.chunk.items[:c.ready]
	}
}

// Release leaves the consumer's items to the others, and frees its spares.
func (c *Consumer[T]) Release() {
	c.leave()
	if c.seat != nil {
		c.front(c.seat)
		c.bag.markServed(c.lane)
	}
	c.bag.closeHome(c.home)
	c.home = nil
	c.hazards.Release()
	*c = Consumer[T]{}
}
