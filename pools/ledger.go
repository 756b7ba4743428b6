package pools

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/gear"
	"github.com/shoal/shoal/internal/sched"
)

// A ledger keeps a pool's capacity exact and knows when a Close is complete. It belongs to the pool's lock.
//
// Each unit of capacity is free, reserved for a put that has waited, leased to a producer, used by an item, or freed by
// a get that the ledger has not counted yet. Before it calls the pool full, it ends all leases and counts all gets.
type ledger struct {
	capacity    uint64 // 0 for none
	reserved    uint64
	sides       [2]side
	downshift   gear.Downshift
	heavyFences uint64
	// taken is how many items of finished puts are gone, at least. A get is counted some time after it has taken its
	// item, and a select must not spin meanwhile. So sighted is the producers' count at some moment, written under the
	// lock, and any get that then finds the bag empty copies it to taken.
	sighted, taken atomics.Word
}

// The sides.
const (
	producers = iota
	consumers
)

// A side is the gates of the producers, or of the consumers.
type side struct {
	alive list[gate] // keeps the handles' states reachable, so that a handle which is dropped can be released
	// leased also has the producers that are admitted without a lease. For any other gate, counted is all that it has
	// moved and reported.
	leased  list[gate]
	counted uint64 // the sum of the gates' counted
}

const (
	// endless is the room of an unbounded pool. As a lease it lasts for hours, and leaves the sums room to wrap.
	endless  = 1 << 44
	maxLease = 8192
)

func (s *side) count(g *gate, n uint64) {
	s.counted += n - g.counted
	g.counted = n
}

func (s *side) lease(g *gate, limit uint64) {
	g.limit.StoreRelaxed(limit)
	if !g.lease.listed() {
		s.leased.push(&g.lease, g)
	}
}

// reset ends the lease of a gate that has no call in progress, and counts exactly its items.
func (s *side) reset(g *gate) {
	g.limit.StoreRelaxed(0)
	if g.lease.listed() {
		s.leased.remove(&g.lease)
	}
	s.count(g, g.Done.Load())
}

func (s *side) join(g *gate) { s.alive.push(&g.alive, g) }

func (s *side) leave(g *gate) {
	s.reset(g)
	s.alive.remove(&g.alive)
}

func (s *side) done() uint64 {
	n := s.counted
	for g := range s.leased.all {
		n += g.Done.Load() - g.counted
	}
	return n
}

// items returns how many the bag holds, if no call is in progress.
func (l *ledger) items() uint64 {
	got := max(l.sides[consumers].done(), l.taken.Load())
	return max(l.sides[producers].done(), got) - got
}

// mostItems is items for a watcher, who must not miss that of any put which has finished. A user's bag can give out an
// item before its put is counted, so some of the gets may be of those.
func (l *ledger) mostItems() uint64 {
	got := l.sides[consumers].done()
	put := l.sides[producers].done()
	got -= min(got, l.sides[producers].counted-put)
	got = max(got, l.taken.Load())
	l.taken.StoreRelease(got)
	return max(put, got) - got
}

// hasItems reports whether there are so many. If not, every put will report from now on.
func (l *ledger) hasItems(want uint64) bool {
	if l.items() < want {
		if l.endLeases(producers); l.mostItems() < want {
			return false
		}
	}
	l.sight()
	return true
}

func (l *ledger) sight() { l.sighted.StoreRelease(l.sides[producers].done()) }

// unfinished returns how many items may still be put without asking.
func (l *ledger) unfinished() uint64 { return l.sides[producers].counted - l.sides[producers].done() }

// settled reports, once the producers have no leases, whether all accepted puts have finished.
func (l *ledger) settled() bool { return l.unfinished() == 0 }

// room returns how much is known to be free.
func (l *ledger) room() uint64 {
	if l.capacity == 0 {
		return endless
	}
	return l.capacity - l.reserved - (l.sides[producers].counted - l.sides[consumers].counted)
}

// What can be known of a pool that cannot change until somebody takes the lock.
const (
	unknown = iota
	knownFull
	knownEmpty
)

// known relies on a strict look finding every item that a producer has counted: see salsacore.Count.
func (l *ledger) known() uint64 {
	switch put := &l.sides[producers]; {
	case put.leased.len != 0:
	case l.room() == 0 && l.sides[consumers].leased.len == 0:
		return knownFull
	case put.counted == l.taken.Load():
		return knownEmpty
	}
	return unknown
}

// findRoom is room after a search for want. If strict, 0 means that the pool is full.
func (l *ledger) findRoom(want uint64, strict bool) uint64 {
	if l.room() < want {
		for g := range l.sides[consumers].leased.all {
			l.sides[consumers].count(g, g.Done.Load())
		}
	}
	if l.room() == 0 && strict {
		l.endLeases(producers, consumers)
	}
	return l.room()
}

func (l *ledger) reserve(want uint64) uint64 {
	n := min(want, l.room())
	l.reserved += n
	return n
}

// share returns the size of a lease. Half of the capacity is shared out, so that a lease seldom has to be ended before
// the pool is full.
func (l *ledger) share() uint64 {
	if l.capacity == 0 {
		return endless
	}
	return min(l.capacity/uint64(2*l.sides[producers].leased.len+2), uint64(sched.Scale(maxLease, 2)))
}

// endLeases takes back all that no put has begun to use, or counts all gets, or both. Handles that go on take new
// leases, so the next call costs only what the busy handles cost.
func (l *ledger) endLeases(sides ...int) {
	for _, side := range sides {
		for g := range l.sides[side].leased.all {
			// A producer that has used up its lease must ask anyway, so its gear can stay high.
			if g.limit.Store(0); side == consumers || g.Done.Load() != g.counted {
				l.downshift.Ask(&g.Gear)
			}
		}
	}
	// This is the other half of the gates' fences: their stores to Begun and Done must precede the loads below.
	if l.downshift.Finish() {
		l.heavyFences++
	}
	for _, side := range sides {
		s := &l.sides[side]
		for g := range s.leased.all {
			done := g.Done.Load()
			if admitted := min(g.counted, g.Begun.Load()); side == producers && admitted > done {
				s.count(g, admitted)
			} else {
				s.count(g, done)
				s.leased.remove(&g.lease)
			}
		}
	}
}
