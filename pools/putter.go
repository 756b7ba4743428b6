package pools

import (
	"context"
	"math"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
	"github.com/shoal/shoal/pools/salsa"
)

// A putter is the state of a Producer, and all that a put does off the fast path.
type putter[T any] struct {
	_     atomics.Pad
	salsa salsacore.Producer[T] // used if bag is nil
	// window is the open chunk as far as the lease goes, or nil. It is opened only after the gears have had their last
	// chance to shift up, and with the alarm quiet. Whoever then takes the lease back or closes the pool shifts the
	// gate's gear down, and a getter on its way to sleep that of the lane. So within it a put looks only at the gears.
	window   []T
	gate     gate
	pool     *Pool[T]
	bag      BagProducer[T]
	patience patience
	// lease is the size of the last lease. After a small one, holding back is a gamble on a busy consumer.
	lease    uint64
	holdBack spin.Gamble
	// announced is done as of the last put that found the alarm raised. A putter is trickling, and has no lease, after
	// two such puts in a row.
	announced uint64
	trickling bool
	_         atomics.Pad
}

// A producer that is always just behind a consumer gets tiny leases, and takes a cache line from it for each.
const smallLease = 64

// put puts at least one of items, from the start, or fails. Giving up is ErrFull.
func (s *putter[T]) put(ctx context.Context, items []T, e effort) (n int, err error) {
	if h := s.pool.handoff; h != nil {
		return h.putSome(ctx, items)
	}
	if n, err = s.try(items, e == verify); err != ErrFull || e == verify || e == glance {
		return n, err
	}
	over := s.patience.linger(s.gate.done.Load(), func() bool {
		n, err = s.try(items, false)
		return err != ErrFull
	})
	if over || e == linger {
		return n, err
	}
	return s.pool.putters.await(ctx, nil, func(e effort) (int, error) { return s.try(items, e == verify) })
}

func (s *putter[T]) try(items []T, strict bool) (n int, err error) {
	s.window = nil
	if n = int(s.gate.allows(uint64(len(items)))); n == 0 {
		cramped := s.lease != 0 && s.lease < smallLease && !strict && s.holdBack.Worth()
		if cramped {
			spin.For(2 * pausesPerLook)
		}
		if n, err = s.askLedger(len(items), strict); cramped {
			s.holdBack.Settle(s.lease >= smallLease/2)
		}
		if err != nil {
			return 0, err
		}
	}
	switch {
	case s.bag != nil:
		s.putThroughBag(items[:n])
	case n == 1:
		s.salsa.Put(items[0])
	default:
		s.salsa.PutBatch(items[:n])
	}
	s.gate.done.StoreRelease(s.gate.done.Load() + uint64(n))
	s.announce(n)
	return n, nil
}

// askLedger returns how many of want items may be put, for a gate whose lease is used up or has been taken back.
func (s *putter[T]) askLedger(want int, strict bool) (n int, err error) {
	p, g := s.pool, &s.gate
	p.mu.Lock()
	defer p.mu.Unlock()
	if admitted := g.counted - g.done.Load(); admitted > 0 {
		return int(admitted), nil // whoever took the lease saw this put begin
	}
	if p.alarms.phase.Load() != accepting {
		return 0, ErrClosed
	}
	s.trickling = false
	if s.lease = p.ledger.renew(g, uint64(want), strict); s.lease == 0 {
		return 0, ErrFull
	}
	return int(min(s.lease, uint64(want))), nil
}

// putThroughBag keeps the ledger right if the bag panics.
func (s *putter[T]) putThroughBag(items []T) {
	n := 0
	defer func() {
		if n < len(items) {
			s.abort(n)
		}
	}()
	if b, ok := s.bag.(*salsa.Producer[T]); ok && len(items) > 1 {
		b.PutBatch(items)
		n = len(items)
	}
	for ; n < len(items); n++ {
		s.bag.Put(items[n])
	}
}

// announce follows the store to done of a put of n items. It opens the window, or wakes a getter.
func (s *putter[T]) announce(n int) {
	p := s.pool
	// The store to done must precede the load of the alarm, or a Close could wait for this put for ever. The bag's
	// own store precedes it too, for a sleeper, because the bag's emptiness check is strict.
	s.gate.gear.Fence()
	if p.alarms.afterPut.Load() == quiet {
		open, i := s.salsa.Open(), s.salsa.Next()
		s.window = open[:i+int(s.gate.left(uint64(len(open)-i)))]
		return
	}
	s.window = nil
	p.mu.Lock()
	done := s.gate.done.Load()
	if s.trickling = done == s.announced+1 && s.bag == nil && p.getters.dry; s.trickling {
		p.ledger.producers.reset(&s.gate)
	}
	s.announced = done
	waker := p.getters.provide(n)
	p.trySeal()
	p.mu.Unlock()
	waker.Wake()
}

// handOver gives item straight to a sleeping getter, if the bag is known to be empty.
func (s *putter[T]) handOver(item T) bool {
	getters := &s.pool.getters
	var waker sched.Waker
	s.pool.mu.Lock()
	if s.trickling = getters.dry && getters.queue.first != nil && getters.queue.first.member.asleep; s.trickling {
		waker = getters.hand(item)
	}
	s.pool.mu.Unlock()
	waker.Wake()
	return s.trickling
}

// abort ends a put that got only n of its admitted items into the bag.
func (s *putter[T]) abort(n int) {
	p := s.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	s.gate.done.Store(s.gate.done.Load() + uint64(n))
	p.ledger.producers.reset(&s.gate)
	p.putters.provide(math.MaxInt).Wake()
	p.getters.provide(math.MaxInt).Wake()
	p.trySeal()
}

func (s *putter[T]) release() {
	s.pool.mu.Lock()
	s.pool.ledger.producers.leave(&s.gate)
	s.pool.mu.Unlock()
	if s.bag != nil {
		s.bag.Release()
	}
	s.salsa.Release()
}
