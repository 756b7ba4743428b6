package tl2

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// watchers are the transactions that watch one lock. They are kept in a table, so that a lock that nobody watches pays
// with one bit. The stripe's mutex guards them.
type watchers struct {
	lock   *Lock
	stripe *stripe
	next   *watchers // in its chain
	// holders have priority, and want no commit under the lock.
	holders link
	// sleepers wait for the next commit, roughly in the order in which their calls began to wait.
	sleepers link
	// due are sleepers whose commit has come. The first has been roused, and rouses the next when it leaves.
	due link
}

// A stripe is a part of the table. Whoever holds its mutex waits for no Lock, since a commit holds those first.
type stripe struct {
	_  atomics.Pad
	mu sched.Mutex
	// chains are a hash table, and a power of two in number. A map is slower, and never shrinks.
	chains []*watchers
	locks  int       // how many the chains hold
	spare  *watchers // with empty lists
}

const (
	stripeBits = 6
	// fewestChains fill a cache line.
	fewestChains = 8
	// shrinkBy makes moving what is left cheap beside the removals that led to it.
	shrinkBy = 32
)

var table [1 << stripeBits]stripe

// enter returns the lock's stripe, with its mutex taken.
func enter(lock *Lock) *stripe {
	s := &table[0] // for the simulator, in which addresses differ from run to run
	if !sched.Simulated {
		s = &table[lock.address().hash()>>(64-stripeBits)]
	}
	if s.mu.Lock(); s.chains == nil {
		s.resize(fewestChains)
	}
	return s
}

// find returns the pointer to a lock's watchers, or to the nil at the end of their chain.
func (s *stripe) find(lock *Lock) **watchers {
	at := &s.chains[lock.address().hash()>>(32-stripeBits)&uint64(len(s.chains)-1)]
	for *at != nil && (*at).lock != lock {
		at = &(*at).next
	}
	return at
}

func (s *stripe) resize(chains int) {
	old := s.chains
	s.chains = make([]*watchers, chains)
	for _, all := range old {
		for all != nil {
			next := all.next
			all.next = nil
			*s.find(all.lock) = all
			all = next
		}
	}
}

// watchersOf returns a lock's lists, and makes them if it has none.
func (s *stripe) watchersOf(lock *Lock) *watchers {
	at := s.find(lock)
	if *at != nil {
		return *at
	}
	all := s.spare
	if s.spare = nil; all == nil {
		all = &watchers{stripe: s}
		all.holders.init()
		all.sleepers.init()
		all.due.init()
	}
	all.lock, *at = lock, all
	if s.locks++; s.locks > len(s.chains) {
		s.resize(2 * len(s.chains))
	}
	return all
}

// tidy follows the removal of a watch, and drops what nobody needs any more.
func (all *watchers) tidy() {
	if !all.holders.empty() || !all.sleepers.empty() {
		return
	}
	all.lock.unflag() // under the mutex, or a new watcher could rely on the flag
	if !all.due.empty() {
		return
	}
	s := all.stripe
	*s.find(all.lock) = all.next
	all.lock, all.next, s.spare = nil, nil, all
	if s.locks--; len(s.chains) > fewestChains && s.locks <= len(s.chains)/shrinkBy {
		s.resize(max(len(s.chains)/(shrinkBy/2), fewestChains))
	}
}
