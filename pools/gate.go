package pools

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/salsacore"
)

// A gate counts the items that pass one handle, so that calls need no shared counter.
//
// A put stores Begun, fences, and goes on if limit covers it. To end a lease, the ledger stores 0 in
// limit, shifts the gear down, and loads Begun. So the put sees that its lease has gone, or the ledger sees the put and
// leaves it its room, or both; in that case the put learns under the lock that it may go on. When its items have moved,
// a put or a get stores Done and loads limit in the same way, so the ledger sees its count or it reports.
type gate struct {
	// limit is 0 without a lease. With one it is how far a producer's Done may go, and not 0 for a consumer.
	// It is written under the lock.
	limit atomics.Word
	// Count lies in the handle. That of a producer is also the one by which SALSA publishes its items.
	*salsacore.Count

	// The rest belongs to the lock.
	counted      uint64 // how many of the gate's items the ledger's sums include
	alive, lease link[gate]
}

// allows returns how many of want items may be put under the present lease.
func (g *gate) allows(want uint64) uint64 {
	done := g.Done.Load()
	// The store to Begun must precede the load of limit. Shifting up is left to the fence after the put, which is
	// followed by all that must be checked on entering high gear.
	if g.Begun.StoreRelaxed(done + want); !g.Gear.Light() {
		g.Gear.Hold()
	}
	return min(want, max(g.limit.Load(), done)-done)
}
