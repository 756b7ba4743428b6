package pools

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/gear"
)

// A gate counts the items that pass one handle, so that calls need no shared counter. A handle works without the
// pool's lock for as long as its gate has a lease from the ledger.
//
// A put stores begun, passes the gear's fence, and goes on if limit covers it. To take a lease back, the ledger
// stores 0 in limit, shifts the gear down, and loads begun. So the put sees that its lease has gone, or the ledger
// sees the put and leaves it its room, or both; in that case the put learns under the lock that it may go on.
// A get, which needs no permission, stores done and loads limit in the same way. A fast path need not load limit:
// it runs only after a slow one has seen a lease, and while the gear has stayed high since.
type gate struct {
	// begun is what done will be after the put in progress, if all of it is admitted. done counts the items that
	// have been put or got. Only the handle's goroutine writes them.
	begun, done atomics.Word
	// limit is 0 without a lease. With one it is how far a producer's done may go, and not 0 for a consumer.
	// It is written under the lock.
	limit atomics.Word
	gear  gear.Gear

	// The rest belongs to the lock.
	counted      uint64 // how many of the gate's items the ledger's sums include
	alive, lease link[gate]
}

// allows returns how many of want items may be put under the present lease.
func (g *gate) allows(want uint64) uint64 {
	g.begun.StoreRelaxed(g.done.Load() + want)
	g.gear.Fence() // the store to begun must precede the load of limit
	return g.left(want)
}

// left returns how much of want the lease covers.
func (g *gate) left(want uint64) uint64 {
	done := g.done.Load()
	return min(want, max(g.limit.Load(), done)-done)
}
