package pools

import (
	"math"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/pools/internal/ring"
)

// A Pool holds items in no order, until a get takes them. Make one with New or Over.
type Pool[T any] struct {
	// bagged is nil while the ring holds the items. It is set once: by Over, or under both of the ring's locks.
	bagged atomics.Pointer[bagged[T]]
	growth growth
	_      [atomics.CacheLine - 48]byte // so that the ring begins at a line, and the pool ends at one
	ring   ring.Ring[T]
}

var _ = New[int] // see package inline

// New returns an empty pool. It begins as a ring like that of package fifo, which costs about what a channel costs to
// make. If it has a large capacity and its traffic earns that, it moves its items to a SALSA bag, which needs no lock
// and so scales to many cores.
func New[T any](opts ...Option) (*Pool[T], error) {
	s, err := apply(opts)
	if err != nil {
		return nil, err
	}
	return newPool[T](s), nil
}

func newPool[T any](s settings) *Pool[T] {
	p := &Pool[T]{growth: growth{settings: s}}
	p.ring.Init(s.capacity, &p.growth)
	return p
}

const unbounded = math.MaxInt

var zeroPool = guard.Zero("pools.Pool", "pools.New or pools.Over")

func (p *Pool[T]) check() {
	if p == nil || p.growth.capacity == 0 {
		panic(zeroPool)
	}
}

// Close makes puts fail with ErrClosed, also those that wait for room. Gets return what is left, and then ErrClosed.
// Any goroutine may call Close, any number of times, and it does not wait for other calls.
//
// A put that races with Close is either accepted and delivered, or refused. Only while such a put is in progress can
// TryGet still return ErrEmpty.
func (p *Pool[T]) Close() {
	p.check()
	p.ring.Close() // after which the items have moved, or never will
	if b := p.bagged.Load(); b != nil {
		b.close()
	}
}

// Len returns the number of items in the pool. It is exact while no call is in progress, and otherwise an estimate
// between 0 and the capacity. It takes a lock and may visit every handle, so keep it out of hot loops.
func (p *Pool[T]) Len() int {
	p.check()
	b := p.bagged.Load()
	if b == nil {
		return p.ring.Len()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	return int(min(b.ledger.items(), uint64(p.growth.capacity)))
}

// Cap returns the capacity, or math.MaxInt if the pool is unbounded.
func (p *Pool[T]) Cap() int {
	p.check()
	return p.growth.capacity
}

// Stats counts only what happens off the fast path. Under Over, what the bag does not report is 0.
type Stats struct {
	// Since the pool was made: how often a consumer took up a chunk that was not meant for it, how many heavy
	// fences interrupted the other threads, and how often a goroutine went to sleep.
	Steals, HeavyFences, Waits uint64
	// Bytes is the memory for items that the pool keeps from the collector. Emptied chunks, which the next collection
	// takes, do not count.
	Bytes uint64
}

// Stats returns the pool's counters.
func (p *Pool[T]) Stats() (s Stats) {
	p.check()
	s.Waits, s.Bytes = p.ring.Stats()
	b := p.bagged.Load()
	if b == nil {
		return s
	}
	if b.salsa != nil {
		s.Steals, s.HeavyFences, s.Bytes = b.salsa.Stats()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	s.HeavyFences += b.ledger.heavyFences
	s.Waits += b.sleeps
	return s
}
