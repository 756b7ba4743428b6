package lists

// Spares are the free nodes of one handle: at most one batch of each type of node. One goroutine uses them at a time,
// with any lists. Make them with [Depot.Spares], and do not copy them after first use.
type Spares[T any] struct {
	// Clashes grows by one whenever a call loses a race or finds a lock held. The owner may read and reset it.
	Clashes int

	links cache[link[T]]
	nodes cache[node[T]]
}

// Release hands the nodes to the depot. Spares that are dropped instead are simply collected.
func (s *Spares[T]) Release() {
	s.links.release()
	s.nodes.release()
}

// A batch is an array of free nodes. Unlike a chain, it tells which node comes next without a cache miss.
type batch[N any] struct {
	count int
	free  [maxBatch]*N
}

// maxBatch makes a batch and its link fill a size class of the allocator, 1 KiB on 64 bits.
const maxBatch = 124

// A cache is the part of Spares that holds nodes of type N.
type cache[N any] struct {
	held  *link[batch[N]] // nil until it is needed
	store *store[N]
}

// get returns a node whose item is zero and whose next is nil.
func (c *cache[N]) get() *N {
	if (c.held == nil || c.held.item[0].count == 0) && !c.refill() {
		return new(N)
	}
	b := &c.held.item[0]
	b.count--
	n := b.free[b.count]
	b.free[b.count] = nil
	return n
}

func (c *cache[N]) refill() bool {
	stocked := c.store.stocked.take()
	if stocked == nil {
		return false
	}
	c.release()
	c.held = stocked
	return true
}

// put takes a node that is as get would return it.
func (c *cache[N]) put(n *N) {
	if c.held == nil || c.held.item[0].count == c.store.batchSize {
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
}

func (c *cache[N]) release() {
	switch {
	case c.held == nil:
	case c.held.item[0].count == 0:
		c.store.bare.put(c.held, c.store.keep)
	default:
		c.store.stocked.put(c.held, c.store.keep)
	}
	c.held = nil
}
