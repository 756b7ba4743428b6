package pools

import (
	"math"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/internal/spin"
	"github.com/shoal/shoal/pools/salsa"
)

// A putter puts items into a pool's bag, for a Producer or for the calls on one P. It never sleeps.
type putter[T any] struct {
	_ atomics.Pad
	// window is the open chunk as far as the lease goes, or nil. It is opened only after the gear has had its last
	// chance to shift up, and whoever ends the lease shifts the gear down. So within it a put looks only at the gear.
	window   []T
	gate     gate
	salsa    salsacore.Producer[T] // if bag is set, only its Count is used
	pool     *bagged[T]
	bag      BagProducer[T]
	patience patience
	// lease is the size of the last lease. After a small one, holding back is a gamble on a busy consumer.
	lease    uint64
	holdBack spin.Gamble
	_        atomics.Pad
}

// A producer that is always just behind a consumer gets tiny leases, and takes a cache line from it for each.
const smallLease = 64

// newPutter returns a putter that puts through handle, or if that is nil in the pool's own way.
func (b *bagged[T]) newPutter(handle BagProducer[T]) *putter[T] {
	s := &putter[T]{pool: b, bag: handle}
	if s.gate.Count = &s.salsa.Count; handle == nil && b.salsa != nil {
		b.salsa.InitProducer(&s.salsa)
	} else if handle == nil {
		s.bag = b.newProducer()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.ledger.sides[producers].join(&s.gate)
	return s
}

// quickly is the fast path, and makes no call of its own. It goes on with done if the item is in, with finish if
// finishOne remains to be called, and otherwise with slowly. That must begin with putOne, since the ledger may have
// admitted the put. Unlike a result, the three cost the caller no branch.
func (s *putter[T]) quickly(item *T, done, finish, slowly func() error) error {
	return inline.Inner(func() error {
		if s != nil {
			window := s.window
			if count, slot := s.salsa.Next(); slot < uint64(len(window)) {
				if s.salsa.Begun.StoreRelaxed(count + 1); s.salsa.Gear.Light() {
					if window[slot] = *item; s.salsa.Publish(window[slot:slot+1], count) {
						return done()
					}
					return finish()
				}
			}
		}
		return slowly()
	})
}

// finishOne completes a put within the window, which a lease that is still there leaves as it is.
func (s *putter[T]) finishOne() {
	if s.salsa.Fence(); s.gate.limit.Load() == 0 {
		s.finish(1)
	}
}

// putOne is put for one item. It is the fast path of low gear.
func (s *putter[T]) putOne(item *T, wait bool) error {
	return inline.Error(func() error {
		window := s.window
		if count, slot := s.salsa.Next(); slot < uint64(len(window)) {
			// The store to Begun must precede the loads of limit and of the seat's state. A request to shift down is
			// answered after the next fence.
			if s.salsa.Begun.Store(count + 1); s.gate.limit.Load() != 0 {
				s.salsa.KeepSeat()
				window[slot] = *item
				if s.salsa.PublishFenced(window[slot:slot+1], count); s.gate.limit.Load() == 0 {
					s.finish(1)
				}
				return nil
			}
		} else if !wait && s.pool.known.Load() == knownFull {
			return ErrFull
		}
		_, err := s.put(one(item), wait)
		return err
	})
}

// put puts at least one of items, from the start, or fails. If the call may wait, it lingers, and ErrFull is a guess.
func (s *putter[T]) put(items []T, wait bool) (n int, err error) {
	if n, err = s.try(items, !wait, 0); err == ErrFull && wait {
		s.patience.linger(s.gate.Done.Load(), func() bool {
			n, err = s.try(items, false, 0)
			return err != ErrFull
		})
	}
	return n, err
}

// try is one attempt, with the room that the call has been granted. If strict, ErrFull is sure.
func (s *putter[T]) try(items []T, strict bool, granted uint64) (n int, err error) {
	s.window = nil
	if n = int(s.gate.allows(uint64(len(items)))); n == 0 || granted != 0 {
		cramped := s.lease != 0 && s.lease < smallLease && !strict && s.holdBack.Worth()
		if cramped {
			spin.For(2 * pausesPerLook)
		}
		var handed bool
		if n, handed, err = s.ask(items, strict, granted); cramped {
			s.holdBack.Settle(s.lease >= smallLease/2)
		}
		if handed || err != nil {
			s.salsa.Begun.StoreRelaxed(s.salsa.Done.Load()) // or the lane could never be dismissed
			return n, err
		}
	}
	if s.bag != nil {
		s.putThroughBag(items[:n])
	} else {
		s.salsa.KeepSeat()
		s.salsa.PutBatch(items[:n])
	}
	s.finish(n)
	return n, nil
}

// ask returns how many of items may be put, for a gate whose lease is used up or has been ended. If the bag is the
// pool's own and a get sleeps, it hands that the first item instead.
func (s *putter[T]) ask(items []T, strict bool, granted uint64) (n int, handed bool, err error) {
	b, g, want := s.pool, &s.gate, uint64(len(items))
	l, side := &b.ledger, &b.ledger.sides[producers]
	b.Lock()
	defer b.Unlock()
	l.reserved -= granted
	s.lease = 0
	if admitted := g.counted - g.Done.Load(); admitted != 0 {
		return int(min(admitted, want)), false, nil // whoever ended the lease saw this put begin
	}
	if b.phase.Load() != accepting {
		return 0, false, ErrClosed
	}
	if s.bag == nil && b.line.nudged.First == nil && b.hand(&items[0], noTicket) {
		return 1, true, nil
	}
	share := l.share()
	side.reset(g)
	quiet := b.unwatched(want)
	size := max(want, min(share, quiet/2))
	if size = min(size, l.findRoom(size, strict)); size == 0 {
		return 0, false, ErrFull
	}
	if side.count(g, g.counted+size); size <= quiet {
		side.lease(g, g.counted)
		s.lease = size
	} else {
		side.lease(g, 0)
	}
	return int(min(size, want)), false, nil
}

// putThroughBag keeps the ledger right if the bag panics.
func (s *putter[T]) putThroughBag(items []T) {
	n := 0
	defer func() {
		if s.gate.Done.StoreRelease(s.gate.Done.Load() + uint64(n)); n < len(items) {
			s.report(math.MaxInt)
		}
		// The store to Done must precede the load of limit, or a Close or a select could miss this put. The bag's own
		// store precedes it too, for a sleeper, because the bag's emptiness check is strict.
		s.gate.Gear.Fence()
	}()
	if b, ok := s.bag.(*salsa.Producer[T]); ok && len(items) > 1 {
		b.PutBatch(items)
		n = len(items)
	}
	for ; n < len(items); n++ {
		s.bag.Put(items[n])
	}
}

// finish follows the fence after a put of n items. It opens the window, or reports.
func (s *putter[T]) finish(n int) {
	if limit := s.gate.limit.Load(); limit != 0 {
		open := s.salsa.Open()
		count, slot := s.salsa.Next()
		s.window = open[:min(limit-count+slot, uint64(len(open)))]
		return
	}
	s.window = nil
	s.report(n)
}

// report counts what has been put, gives back the rest of what was admitted, and has n sleepers look.
func (s *putter[T]) report(n int) {
	s.pool.Lock()
	s.pool.ledger.sides[producers].reset(&s.gate)
	s.pool.nudge(n)
	s.pool.Unlock()
}

func (s *putter[T]) Release() {
	s.pool.forget(producers, &s.gate)
	if s.window = nil; s.bag != nil {
		s.bag.Release()
	}
	s.salsa.Release()
}
