package lists

import (
	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/internal/spin"
)

// Spares are the free nodes of one handle, at most one batch of each type, and what it has learnt about its pace. One
// goroutine uses them at a time, with any lists. Make them with [Depot.Spares], and do not copy them after first use.
type Spares[T any] struct {
	// Clashes grows by one whenever a call loses a race or finds a lock held. Only the owner uses it.
	Clashes int

	links cache[link[T]]
	nodes cache[node[T]]

	lag       spin.Gamble // on fallBack
	lastStack *stack[T]   // of the last pop from a stack
	lastDepth uint64      // of the link that it took
}

// Release hands the nodes to the depot. Spares that are dropped instead are simply collected.
func (s *Spares[T]) Release() {
	s.links.release()
	s.nodes.release()
}

const (
	// lookahead is how many calls before its use a node is prefetched: enough to hide a miss between sockets.
	lookahead = 16
	// lookbehind is the same for the pops of a stack. It is shorter, since the first pops from each go without.
	lookbehind = 6
	// batchRoom makes a batch and its link fill a size class of the allocator, 2 KiB on 64 bits.
	batchRoom = 251
	// maxBatch leaves room for the nodes that refill carries over.
	maxBatch = batchRoom - lookahead
)

// A batch is an array of free nodes, used from the top down. Unlike a chain, it tells which nodes come next.
type batch[N any] struct {
	count int
	// free holds the nodes below count. Above it are those last handed out, which lead to no item that was taken.
	free [batchRoom]*N
}

// A cache is the part of Spares that holds nodes of type N.
type cache[N any] struct {
	held  *link[batch[N]] // nil until it is needed
	store *store[N]

	untilRefill int         // calls of get before the next try, after one that failed
	grown       int         // refills that failed, up to freeGrowth
	await       spin.Gamble // on awaitBatch
}

func (c *cache[N]) count() int {
	if c.held == nil {
		return 0
	}
	return c.held.item[0].count
}

// get returns a node whose item is zero and whose pointers are nil.
func (c *cache[N]) get() *N {
	if c.count() <= c.store.lowWater {
		c.refill()
		if c.count() == 0 {
			return new(N)
		}
	}
	b := &c.held.item[0]
	b.count--
	asm.PrefetchWrite(c.peek(lookahead))
	return b.free[b.count]
}

// peek guesses which node get will return so many calls from the last, or did if calls is negative. It may be nil.
func (c *cache[N]) peek(calls int) *N {
	if i := uint(c.count() - calls); c.held != nil && i < batchRoom {
		return c.held.item[0].free[i]
	}
	return nil
}

// refill takes another batch, and puts what is left of the old one on top, since those nodes have been prefetched.
func (c *cache[N]) refill() {
	if c.untilRefill > 0 {
		c.untilRefill--
		return
	}
	stocked := c.store.stocked.take()
	if stocked == nil {
		stocked = c.awaitBatch()
	}
	if stocked == nil {
		c.untilRefill, c.grown = c.store.batchSize-1, min(c.grown+1, freeGrowth)
		return
	}
	b := &stocked.item[0]
	asm.PrefetchAll(b.free[:b.count])
	if c.held != nil {
		old := &c.held.item[0]
		b.count += copy(b.free[b.count:], old.free[:old.count])
		old.count = 0
	}
	c.release()
	c.held = stocked
}

// put takes a node that is as get would return it.
func (c *cache[N]) put(n *N) {
	if c.held == nil || c.count() >= c.store.batchSize {
		c.makeRoom()
	}
	b := &c.held.item[0]
	b.free[b.count] = n
	b.count++
}

func (c *cache[N]) makeRoom() {
	c.release()
	if c.held = c.store.bare.take(); c.held == nil {
		c.held = new(link[batch[N]])
	}
	clear(c.held.item[0].free[:]) // claims its cache lines all at once
}

func (c *cache[N]) release() {
	switch {
	case c.held == nil:
	case c.count() == 0:
		c.store.bare.put(c.held, c.store.keep)
	default:
		c.store.stocked.put(c.held, c.store.keep)
	}
	c.held = nil
}
