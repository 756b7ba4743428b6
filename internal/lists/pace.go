package lists

import (
	"time"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

// A cache line that two cores write in turn costs several times a whole push, and so does memory that is new to the
// process. The waits here avoid both. Each is bounded and needs nobody else to move, so the lists stay lock-free.

// A backoff counts the races that one call has lost.
type backoff int

// The pauses after the first lost race, which give the winner a run of operations, and how often they double.
const (
	firstPauses = 256
	doublings   = 2
)

func (b *backoff) pause(clashes *int) {
	*clashes++
	spin.For(firstPauses << min(*b, doublings))
	*b++
}

const (
	shortList      = 64  // a pop from a list with fewer items is on the heels of any pusher
	fallBackPauses = 192 // a few microseconds, in which a busy pusher adds more than shortList items
	busyPushes     = 8   // what a pusher must add meanwhile for the wait to have paid
)

// fallBack lets a busy pusher get ahead of a popper that has caught up with it, and reports whether it waited.
func (s *Spares[T]) fallBack(list interface{ Len() int }) bool {
	if sched.Simulated || !s.lag.Worth() {
		return false
	}
	before := list.Len()
	spin.For(fallBackPauses)
	s.lag.Settle(list.Len() >= before+busyPushes)
	return true
}

const (
	freeGrowth = 16 // batches' worth of nodes that a handle allocates before it first waits for used ones
	batchPolls = 32 // with pollPauses, about twice the time in which a busy popper frees a batch
	pollPauses = 32
	// slowYield is less than a time slice. A yield that takes longer has gone to other work than this bag's.
	slowYield = 8 * time.Millisecond
)

// awaitBatch gives poppers a moment to free a batch, on this P or another, which keeps the backlog small enough for
// the caches. It returns nil if none comes, and after that it tries ever more seldom.
func (c *cache[N]) awaitBatch() (stocked *link[batch[N]]) {
	if sched.Simulated || c.grown < freeGrowth || !c.await.Worth() {
		return nil
	}
	start := time.Now()
	sched.Yield()
	for range batchPolls {
		if stocked = c.store.stocked.take(); stocked != nil {
			break
		}
		spin.For(pollPauses)
	}
	c.await.Settle(stocked != nil && time.Since(start) < slowYield)
	return stocked
}
