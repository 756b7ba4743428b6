package pools

import (
	"math"

	"github.com/shoal/shoal/internal/gear"
	"github.com/shoal/shoal/internal/sched"
)

// A ledger keeps a pool's capacity exact and knows when a Close is complete. It belongs to the pool's lock.
//
// Each unit of capacity is free, leased to a producer, used by an item, or freed by a get that the ledger has not
// counted yet. Before it calls the pool full, it takes back all leases and counts all gets.
type ledger struct {
	capacity             uint64 // 0 for none
	producers, consumers side
	downshift            gear.Downshift
	heavyFences          uint64
}

// A side is the gates of the producers, or of the consumers.
type side struct {
	alive  list[gate] // also keeps the handles' states reachable, so that a handle which is dropped can be released
	leased list[gate] // after Close, of the producers: those with an accepted put in progress
	// counted is the sum of the gates' counted, and past that of done over the gates that have left.
	counted, past uint64
}

const (
	// endlessLease lasts for days, and leaves the sums room to wrap.
	endlessLease = 1 << 48
	maxLease     = 8192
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
	s.count(g, g.done.Load())
}

func (s *side) join(g *gate) { s.alive.push(&g.alive, g) }

func (s *side) leave(g *gate) {
	s.reset(g)
	s.alive.remove(&g.alive)
	s.past += g.done.Load()
}

func (s *side) items() uint64 {
	n := s.past
	for g := range s.alive.all {
		n += g.done.Load()
	}
	return n
}

func (l *ledger) items() int {
	got := l.consumers.items()
	n := max(int64(l.producers.items()-got), 0)
	if l.capacity != 0 {
		n = min(n, int64(l.capacity))
	}
	return int(min(n, math.MaxInt))
}

func (l *ledger) room() uint64 { return l.capacity - (l.producers.counted - l.consumers.counted) }

// renew gives a producer that has used up its lease a new one, for want items or more if there is room,
// and returns its size. If strict, 0 means that the pool is full.
func (l *ledger) renew(g *gate, want uint64, strict bool) uint64 {
	size := uint64(endlessLease)
	if l.capacity != 0 {
		// Half of the capacity is shared out, so that a lease seldom has to be taken back before the pool is full.
		share := min(l.capacity/uint64(2*l.producers.leased.len+2), uint64(sched.Scale(maxLease, 2)))
		size = max(want, share)
		if l.room() < size {
			l.countGets()
		}
		if l.room() == 0 && strict {
			l.audit()
		}
		if size = min(size, l.room()); size == 0 {
			return 0
		}
	}
	l.producers.count(g, g.counted+size)
	l.producers.lease(g, g.counted)
	return size
}

func (l *ledger) countGets() {
	for g := range l.consumers.leased.all {
		l.consumers.count(g, g.done.Load())
	}
}

// audit ends all leases, which makes room exact. Handles that go on take a new one, so the next audit costs only
// what the busy handles cost.
func (l *ledger) audit() {
	for g := range l.producers.leased.all {
		if g.done.Load() == g.counted { // nothing to take back, so its gear can stay high
			l.producers.leased.remove(&g.lease)
		}
	}
	l.revoke(&l.producers)
	l.revoke(&l.consumers)
	l.awaitRevoked()
	l.countAdmitted()
	l.countGets()
	for _, s := range [...]*side{&l.producers, &l.consumers} {
		for g := range s.leased.all {
			s.leased.remove(&g.lease)
		}
	}
}

func (l *ledger) revoke(s *side) {
	for g := range s.leased.all {
		g.limit.Store(0)
		l.downshift.Ask(&g.gear)
	}
}

// awaitRevoked is the other half of the gates' fences: their stores to begun and done must precede the loads after it.
func (l *ledger) awaitRevoked() {
	if l.downshift.Finish() {
		l.heavyFences++
	}
}

// countAdmitted takes back the part of each revoked lease that no put has begun to use.
func (l *ledger) countAdmitted() {
	for g := range l.producers.leased.all {
		l.producers.count(g, min(g.counted, g.begun.Load()))
	}
}

// close ends the producers' leases for good, and lists those whose puts may be in progress.
func (l *ledger) close() {
	// An audit may have admitted a put that is still in progress, so gates without a lease count too.
	for g := range l.producers.alive.all {
		if !g.lease.listed() {
			l.producers.leased.push(&g.lease, g)
		}
	}
	l.revoke(&l.producers)
	l.awaitRevoked()
	l.countAdmitted()
}

// settled reports, after close, whether all accepted puts have finished.
func (l *ledger) settled() bool {
	for g := range l.producers.leased.all {
		if g.done.Load() < g.counted {
			return false
		}
		l.producers.leased.remove(&g.lease)
	}
	return true
}
