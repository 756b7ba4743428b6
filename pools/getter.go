package pools

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/salsa"
)

// A getter takes items from a pool's bag, for a Consumer or for the calls on one P. It never sleeps.
type getter[T any] struct {
	_        atomics.Pad
	count    salsacore.Count
	gate     gate
	bounded  bool
	plain    bool // a get has nothing to scrub or to report
	pool     *bagged[T]
	salsa    salsacore.Consumer[T] // used if bag is nil
	bag      BagConsumer[T]
	patience patience
	misses   int // calls of TryGet in a row
	_        atomics.Pad
}

// newGetter returns a getter that gets through handle, or if that is nil in the pool's own way.
func (b *bagged[T]) newGetter(handle BagConsumer[T]) *getter[T] {
	s := &getter[T]{pool: b, bag: handle, bounded: b.ledger.capacity != 0}
	if s.gate.Count = &s.count; handle == nil && b.salsa != nil {
		b.salsa.InitConsumer(&s.salsa)
		s.plain = !s.bounded && !s.salsa.Scrubs()
	} else if handle == nil {
		s.bag = b.newConsumer()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.ledger.sides[consumers].join(&s.gate)
	return s
}

// quickly is the fast path, and the twin of a putter's. slowly must begin with getOne, since the item may be this
// getter's all the same.
func (s *getter[T]) quickly(into *T, done, finish, slowly func() error) error {
	return inline.Inner(func() error {
		if s != nil {
			if owned, i := s.salsa.Owned(); uint(i) < uint(len(owned)) {
				if s.salsa.Claim(i) {
					s.salsa.Copy(owned, i, into)
					if s.count.Done.StoreRelease(s.count.Done.Load() + 1); s.plain {
						return done()
					}
					if s.salsa.Scrub(owned, i); s.count.Gear.Light() {
						if s.gate.limit.Load() != 0 {
							return done()
						}
					}
					if !s.bounded {
						return done()
					}
					return finish()
				}
			}
		}
		return slowly()
	})
}

// getOne is get for one item. It is the fast path of low gear.
func (s *getter[T]) getOne(into *T, wait bool) error {
	return inline.Error(func() error {
		if s.salsa.GetKnown(into) {
			s.took(1)
			return nil
		}
		if !wait && s.pool.known.Load() == knownEmpty {
			return ErrEmpty
		}
		_, err := s.get(one(into), wait)
		return err
	})
}

// get fills the start of buf with at least one item, or fails. If the call may wait, it lingers, and ErrEmpty is a
// guess.
func (s *getter[T]) get(buf []T, wait bool) (n int, err error) {
	if wait {
		s.salsa.Pace()
	}
	if n, err = s.try(buf, !wait, noTicket); err == ErrEmpty && wait {
		s.patience.linger(s.count.Done.Load(), func() bool {
			n, err = s.try(buf, false, noTicket)
			return err != ErrEmpty
		})
	}
	if err == ErrEmpty && !wait {
		s.miss()
	} else {
		s.misses = 0
	}
	return n, err
}

// miss counts a TryGet that found nothing. After many in a row, two more make the pool known to be empty: the first
// ends the producers' leases and sights their count, and the second publishes what its look has shown.
func (s *getter[T]) miss() {
	many := sched.Scale(16, 1)
	if s.misses++; s.misses >= many {
		s.pool.Lock()
		s.pool.ledger.endLeases(producers)
		s.pool.ledger.sight()
		s.pool.Unlock()
		s.misses %= many + 1
	}
}

// try is one attempt of a call with the given ticket. If strict, ErrEmpty is sure.
func (s *getter[T]) try(buf []T, strict bool, ticket uint64) (n int, err error) {
	b := s.pool
	for {
		// These are loaded before the look. An empty bag is empty for good only if the pool was sealed by then. And an
		// item may go only to a call that had begun by then, or another could have seen the pool empty in between.
		phase, ahead := b.phase.Load(), min(b.lastTicket.Load(), ticket-1)
		var sighted uint64
		if strict {
			sighted = b.ledger.sighted.Load()
		}
		if ahead == 0 {
			n = s.take(buf, 0, strict || phase == sealed)
		} else if n = s.take(buf[:1], 0, strict || phase == sealed); n > 0 {
			if s.yield(&buf[0], ahead) {
				continue
			}
			n = s.take(buf, 1, false)
		}
		switch {
		case n > 0:
			return n, nil
		case phase == sealed:
			return 0, ErrClosed
		case b.phase.Load() == accepting || !b.sealedByNow():
			if sighted != 0 && sighted > b.ledger.taken.Load() {
				b.ledger.taken.Store(sighted)
			}
			return 0, ErrEmpty
		}
	}
}

// yield hands an item to a waiter that is ahead, if there is one.
func (s *getter[T]) yield(item *T, ahead uint64) bool {
	s.pool.Lock()
	defer s.pool.Unlock()
	handed := s.pool.hand(item, ahead)
	if handed {
		clear(one(item))
	}
	return handed
}

// take adds to the items that buf has already, and returns how many it has then.
func (s *getter[T]) take(buf []T, had int, strict bool) int {
	if s.bag != nil {
		return s.takeThroughBag(buf, had)
	}
	n := s.salsa.GetBatch(buf[had:], strict)
	s.took(n)
	return had + n
}

// takeThroughBag ends a batch early if the bag panics after the first item, since the panic would lose the items in
// buf. Its cause is still in the bag for the next get to meet.
func (s *getter[T]) takeThroughBag(buf []T, had int) (n int) {
	n = had
	defer func() {
		if n > 0 && n < len(buf) {
			_ = recover()
		}
		s.took(n - had)
	}()
	if b, ok := s.bag.(*salsa.Consumer[T]); ok {
		return had + b.GetBatch(buf[had:])
	}
	for ; n < len(buf); n++ {
		item, ok := s.bag.Get()
		if !ok {
			break
		}
		buf[n] = item
	}
	return n
}

// getMore is for a call that has items already. It takes what is there, and like takeThroughBag ends at a panic.
func (b *bagged[T]) getMore(own *getter[T], buf []T, strict bool) (n int, failed bool) {
	if len(buf) == 0 {
		return 0, false
	}
	if b.newConsumer != nil {
		defer func() { failed = recover() != nil }()
	}
	n, _ = b.usingGetter(own, func(s *getter[T]) (int, error) { return s.try(buf, strict, noTicket) })
	return n, false
}

func (s *getter[T]) took(n int) {
	inline.Call(func() {
		if n > 0 {
			if s.count.Done.StoreRelease(s.count.Done.Load() + uint64(n)); s.bounded || s.gate.limit.Load() == 0 {
				s.finish()
			}
		}
	})
}

// finish follows the store to Done of a get. In an unbounded pool only the first needs it, since nothing
// ends that lease.
//
//go:noinline
func (s *getter[T]) finish() {
	// That store must precede the load of limit, or a put could sleep beside this room.
	if !s.count.Gear.Light() {
		s.count.Gear.Full()
	}
	if s.gate.limit.Load() == 0 {
		s.pool.report(&s.gate)
	}
}

func (s *getter[T]) Release() {
	s.pool.forget(consumers, &s.gate)
	if s.bag != nil {
		s.bag.Release()
	} else {
		s.salsa.Release()
	}
}
