package pools

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/perp"
)

// A Pool holds items in no order, until a get takes them. Make one with New or Over.
type Pool[T any] struct {
	// The bag. salsa is nil if it is of another kind, and the functions are nil unless the pool was made by Over.
	salsa       *salsacore.Bag[T]
	newProducer func() BagProducer[T]
	newConsumer func() BagConsumer[T]

	// handoff is set in place of a bag if the capacity is small. It then does the work of all calls, under mu.
	handoff *handoff[T]
	// producers and consumers serve the calls on the pool itself.
	producers perp.Shelf[*Producer[T]]
	consumers perp.Shelf[*Consumer[T]]
	waiters   *sched.Pool // of *waiter[T]; apart, because the runtime keeps a sync.Pool for two more collections
	alarms    alarms
	_         atomics.Pad

	mu               lock
	ledger           ledger
	getters, putters waitList[T]
}

// alarms are read after a call has moved an item, and written under Pool.mu.
type alarms struct {
	// afterPut and afterGet are not quiet while somebody is to be woken, or a Close to be finished.
	afterPut, afterGet atomics.Word
	// phase only goes forward.
	phase atomics.Word
}

// The phases of a pool.
const (
	accepting = iota
	closing   // puts are refused, but some that were accepted are still in progress
	sealed    // every item that will ever be in the bag has arrived
)

var _ = New[int] // see package inline

// New returns an empty pool. It keeps its items in a SALSA bag, the fastest kind. With a capacity of 128 or less,
// where the time goes into sleeping and waking, it keeps them under a lock, and is about as fast as a channel.
func New[T any](opts ...Option) (*Pool[T], error) {
	s, err := apply(opts)
	if err != nil {
		return nil, err
	}
	p := new(Pool[T])
	if s.capacity != 0 && s.capacity <= sched.Scale(maxHandoff, 1) {
		p.handoff = &handoff[T]{pool: p, capacity: s.capacity}
	} else if p.salsa, err = salsacore.New[T](salsacore.Options{Capacity: s.capacity}); err != nil {
		return nil, err
	}
	p.init(s)
	return p, nil
}

func (p *Pool[T]) init(s settings) {
	p.ledger.capacity = uint64(s.capacity)
	p.getters = waitList[T]{pool: p, alarm: &p.alarms.afterPut, giveUp: ErrEmpty}
	p.putters = waitList[T]{pool: p, alarm: &p.alarms.afterGet, giveUp: ErrFull}
	p.waiters = &sched.Pool{New: func() any { return new(waiter[T]) }}
}

// wakeEagerly prepares for calls into a bag that can get stuck.
func (p *Pool[T]) wakeEagerly() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.getters.turnEager()
	p.putters.turnEager()
}

var zeroPool = guard.Zero("pools.Pool", "pools.New or pools.Over")

func (p *Pool[T]) check() {
	if p == nil || p.waiters == nil {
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
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.alarms.phase.Load() != accepting {
		return
	}
	p.alarms.phase.Store(closing)
	p.getters.dry = false
	p.getters.updateAlarm()
	p.ledger.close()
	p.putters.wakeAll()
	p.trySeal()
}

// trySeal ends the closing phase if the last accepted put has finished. The caller holds mu.
func (p *Pool[T]) trySeal() {
	if p.alarms.phase.Load() == closing && p.ledger.settled() {
		p.alarms.phase.Store(sealed)
		p.getters.wakeAll()
	}
}

// Len returns the number of items in the pool. It is exact while no call is in progress, and otherwise an estimate
// between 0 and the capacity. It takes a lock and visits every handle, so keep it out of hot loops.
func (p *Pool[T]) Len() int {
	p.check()
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.handoff != nil {
		return p.handoff.held
	}
	return p.ledger.items()
}

// Stats counts only what happens off the fast path. Under Over, what the bag does not report is 0.
type Stats struct {
	// Since the pool was made: how often a consumer took up a chunk that was not meant for it, how many heavy
	// fences interrupted the other threads, and how often a goroutine went to sleep.
	Steals, HeavyFences, Waits uint64
	// Bytes is the chunk memory held now, spares included.
	Bytes uint64
}

// Stats returns the pool's counters.
func (p *Pool[T]) Stats() Stats {
	p.check()
	var s Stats
	if p.salsa != nil {
		s.Steals, s.HeavyFences, s.Bytes = p.salsa.Stats()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.handoff != nil {
		s.Bytes = p.handoff.bytes()
	}
	s.HeavyFences += p.ledger.heavyFences
	s.Waits = p.getters.sleeps + p.putters.sleeps
	return s
}
