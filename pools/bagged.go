package pools

import (
	"math"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/salsacore"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/perp"
	"github.com/shoal/shoal/pools/internal/waiting"
)

// bagged is a pool whose items are in a bag. It gives the bag a capacity, waiting and closing. All of that follows
// from three rules, which hold whenever its lock is free:
//
//  1. A handle with a lease moves items without the lock, and only counts them. A handle without one reports each
//     move under the lock, and a producer also asks there first. Ending a lease makes its count exact: see gate.
//  2. While a call sleeps, no handle that could serve it has a lease. Nor has any producer after Close. So a call that
//     is to sleep ends those leases and looks once more, and no wake-up can be lost.
//  3. Room and items go to those who wait, oldest first, before anyone else may keep them: see room.go and line.go.
type bagged[T any] struct {
	// salsa is nil if the bag is of another kind, and the functions are nil unless the pool was made by Over.
	salsa       *salsacore.Bag[T]
	newProducer func() BagProducer[T]
	newConsumer func() BagConsumer[T]
	// putters and getters serve the calls on the pool itself.
	putters perp.Shelf[*putter[T]]
	getters perp.Shelf[*getter[T]]
	waiters *sched.Pool // of *waiter[T]; apart, because the runtime keeps a sync.Pool for two more collections
	ready   waiting.Ready
	_       atomics.Pad

	// These are written under the lock, and read without. phase only goes forward. known lets a TryPut or a
	// TryGet fail at once. lastTicket is that of the latest getter to wait, or 0 while none waits.
	phase, known, lastTicket atomics.Word
	_                        atomics.Pad

	// The rest belongs to the lock.
	mu                         lock
	ledger                     ledger
	line                       line[T]
	forRoom                    waiting.List[uint64] // the puts that sleep, each with how much it wants
	itemWatchers, roomWatchers waiting.Watchers
	waker                      sched.Waker // for Unlock to call
	sleeps                     uint64
}

// The phases of a pool.
const (
	accepting = iota
	closing   // puts are refused, but some that were accepted are still in progress
	sealed    // every item that will ever be in the bag has arrived
)

func newBagged[T any](capacity int) *bagged[T] {
	b := &bagged[T]{waiters: &sched.Pool{New: func() any { return new(waiter[T]) }}}
	if capacity != unbounded {
		b.ledger.capacity = uint64(capacity)
	}
	return b
}

// Lock is for a holder that may change what is known, or wake somebody who then asks.
func (b *bagged[T]) Lock() {
	b.mu.Lock()
	publish(&b.known, unknown)
}

// Unlock first does all that follows from what the holder has changed.
func (b *bagged[T]) Unlock() {
	if b.phase.Load() == closing && b.ledger.settled() {
		b.phase.Store(sealed)
		b.nudge(math.MaxInt)
		b.itemWatchers.Tell(math.MaxUint64)
	}
	b.grantRoom()
	if b.itemWatchers.Any() {
		b.itemWatchers.Tell(b.ledger.mostItems())
	}
	if b.phase.Load() == accepting {
		publish(&b.known, b.ledger.known())
	}
	publish(&b.lastTicket, b.line.lastTicket())
	waker := b.waker
	b.waker = sched.Waker{}
	b.mu.Unlock()
	waker.Wake()
}

// publish spares the readers of a word their cache line, if it stays as it is.
func publish(word *atomics.Word, value uint64) {
	if word.Load() != value {
		word.Store(value)
	}
}

// wake leaves the last wake-up, which is nearly always the only one, until the lock is free.
func (b *bagged[T]) wake(waker sched.Waker) {
	b.waker.Wake()
	b.waker = waker
}

func (b *bagged[T]) close() {
	b.Lock()
	defer b.Unlock()
	if b.phase.Load() == accepting {
		b.phase.Store(closing)
		b.ledger.endLeases(producers)
		b.forRoom.Dismiss()
		b.itemWatchers.Tell(math.MaxUint64)
		b.roomWatchers.Tell(math.MaxUint64)
	}
}

// forget takes a released handle out of the ledger. It wakes nobody, as it may run in a cleanup, outside the synctest
// bubble of the waiters. Nor need it: while anyone waits, no lease holds what they wait for.
func (b *bagged[T]) forget(side int, g *gate) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.ledger.sides[side].leave(g)
}

// sealedByNow waits for a Close in progress. After it, only an unfinished put keeps the pool from being sealed.
func (b *bagged[T]) sealedByNow() bool {
	b.mu.Lock()
	done := b.phase.Load() == sealed
	if b.mu.Unlock(); !done {
		sched.Yield() // to that put, since a select does not sleep on a closed pool
	}
	return done
}
