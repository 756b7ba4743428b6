package pools

import (
	"context"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/pools/salsa"
)

// A getter is the state of a Consumer, and all that a get does off the fast path.
type getter[T any] struct {
	_        atomics.Pad
	gate     gate
	bounded  bool
	plain    bool // a get has nothing to scrub or to announce
	pool     *Pool[T]
	salsa    salsacore.Consumer[T] // used if bag is nil
	bag      BagConsumer[T]
	patience patience
	_        atomics.Pad
}

// get fills the start of buf with at least one item, or fails. Giving up is ErrEmpty.
func (s *getter[T]) get(ctx context.Context, buf []T, e effort) (n int, err error) {
	if h := s.pool.handoff; h != nil {
		return h.getSome(ctx, buf)
	}
	if e == verify || e == glance {
		return s.try(buf, e == verify)
	}
	try := func() bool {
		n, err = s.try(buf, false)
		return err != ErrEmpty
	}
	if s.pool.alarms.afterPut.Load() != raisedDry && (try() || s.patience.linger(s.gate.done.Load(), try)) {
		return n, err
	}
	if e == linger {
		return 0, ErrEmpty
	}
	return s.pool.getters.await(ctx, &buf[0], func(e effort) (int, error) { return s.try(buf, e == verify) })
}

func (s *getter[T]) try(buf []T, strict bool) (n int, err error) {
	p := s.pool
	for {
		// An empty bag is empty for good only if the pool was sealed before the look.
		phase := p.alarms.phase.Load()
		if n = s.take(buf, strict || phase == sealed); n > 0 {
			return n, nil
		}
		if phase == sealed {
			return 0, ErrClosed
		}
		if p.alarms.phase.Load() == accepting || !p.sealedByNow() {
			return 0, ErrEmpty
		}
	}
}

// sealedByNow waits for a Close in progress. After it, only an unfinished put keeps the pool from being sealed.
func (p *Pool[T]) sealedByNow() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.alarms.phase.Load() == sealed
}

func (s *getter[T]) take(buf []T, strict bool) (n int) {
	if s.bag != nil {
		return s.takeThroughBag(buf)
	}
	n = s.salsa.GetBatch(buf, strict)
	s.count(n)
	return n
}

// takeThroughBag ends a batch early if the bag panics after the first item, since the panic would lose the items in
// buf. Its cause is still in the bag for the next get to meet.
func (s *getter[T]) takeThroughBag(buf []T) (n int) {
	defer func() {
		if n > 0 && n < len(buf) {
			_ = recover()
		}
		s.count(n)
	}()
	if b, ok := s.bag.(*salsa.Consumer[T]); ok {
		return b.GetBatch(buf)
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

func (s *getter[T]) count(n int) {
	if n > 0 {
		s.gate.done.StoreRelease(s.gate.done.Load() + uint64(n))
		if s.bounded {
			s.announce(n)
		}
	}
}

// announce follows the store to done of a get of n items from a bounded pool.
func (s *getter[T]) announce(n int) {
	p, g := s.pool, &s.gate
	// The store to done must precede the loads of limit and the alarm, or a put could sleep beside this room.
	g.gear.Fence()
	if g.limit.Load() != 0 && p.alarms.afterGet.Load() == quiet {
		return
	}
	p.mu.Lock()
	p.ledger.consumers.lease(g, 1)
	waker := p.putters.provide(n)
	p.mu.Unlock()
	waker.Wake()
}

func (s *getter[T]) release() {
	p := s.pool
	p.mu.Lock()
	p.ledger.consumers.leave(&s.gate)
	p.mu.Unlock()
	if s.bag != nil {
		s.bag.Release()
	} else if p.handoff == nil {
		s.salsa.Release()
	}
}
