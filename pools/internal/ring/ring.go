// Package ring is a linearizable FIFO queue with a capacity, waiting and closing. It is all of fifo.Queue, and a
// pools.Pool that is small or young.
//
// Items have positions, counted from 0. The tail is where the next one is put and the head where the next is got, and
// each of the two ends has a lock. These hold whenever both locks are free:
//
//  1. The ring holds the items from the head's position to the tail's, and no more than its capacity.
//  2. Getters sleep only while it is empty and open, and putters only while it is full and open.
//  3. An end's window has only slots that it may use without telling anyone: free ones at the tail, and filled ones at
//     the head. So it is empty while calls of the other end sleep, and at the tail once the ring is closed.
//
// A call within the window therefore needs nothing but its own end's lock. Beyond it, it reads the other's position,
// which only grows. A call that is to sleep takes both locks, and empties the other end's window. The next call there
// finds the oldest sleeper and does its work too, so nobody overtakes a sleeper, and no wake-up can be lost.
//
// A call takes effect when it unlocks, which publishes its end's position. That store may be late to arrive, but
// until it does the end shows as locked. So a call believes that the ring is empty, or full, only of an end that it has
// seen unlocked. Whoever waits for both locks takes the head's first.
package ring

import (
	"math"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/pools/internal/waiting"
)

// A Ring is a queue. Init makes it ready, and it must not be copied afterwards.
//
// On 64-bit processors it is three times atomics.CacheLine: the two ends, and a part that is written at most a few
// times per segment. The allocator aligns an object of that size to the line. Pads would double the size, which is much
// of what a short life costs.
type Ring[T any] struct {
	// Init writes these, and nobody afterwards.
	capacity uint64
	kind     *kind[T]
	scrub    bool // kind.scrub, a load closer
	owner    Owner
	// state leaves open once, under both locks.
	state  atomics.Word
	ready  waiting.Ready
	stub   segment[T] // has no slots, and is where both ends begin
	mood   mood
	spares spares[T]

	tail, head end[T]
}

var _ = (*Ring[int]).Init // see package inline

// The states of a ring.
const (
	open = iota
	closed
	retired // its items have moved to the owner
)

// An end is the head or the tail. All of it belongs to its lock.
type end[T any] struct {
	// window is the start of segment's slots. The end may use those from cursor.next on.
	window []T
	cursor
	segment *segment[T]
	// sleepers and watchers wait for a call at this end: for items at the tail, and for room at the head.
	sleepers waiting.List[T]
	watchers *waiting.Watchers // nil until there is one
	sleeps   uint64
}

// Init makes r an empty ring for at least one item. owner may be nil.
func (r *Ring[T]) Init(capacity int, owner Owner) {
	r.capacity, r.kind, r.owner = uint64(capacity), kindOf[T](), owner
	r.scrub, r.tail.slack = r.kind.scrub, r.capacity
	r.tail.segment, r.head.segment = &r.stub, &r.stub
}

const zeroRing = "fifo.Queue is a zero value: make it with fifo.New"

func (r *Ring[T]) check() {
	if r.kind == nil {
		panic(zeroRing)
	}
}

// checkLocked is check for a call that has taken a lock already.
func (r *Ring[T]) checkLocked(c *cursor) {
	if r.kind == nil {
		c.Unlock()
		panic(zeroRing)
	}
}

// Cap returns the capacity.
func (r *Ring[T]) Cap() int {
	r.check()
	return int(r.capacity)
}

// Len returns the number of items.
func (r *Ring[T]) Len() int {
	r.check()
	r.lockBoth()
	defer r.unlockBoth()
	return int(r.tail.position() - r.head.position())
}

// Close refuses all further puts, and wakes whoever waits.
func (r *Ring[T]) Close() {
	r.check()
	r.lockBoth()
	defer r.unlockBoth()
	if r.isOpen() {
		r.finish(closed)
	}
}

// finish needs both locks.
func (r *Ring[T]) finish(state uint64) {
	r.state.StoreRelease(state)
	r.vacate()
	for _, e := range [...]*end[T]{&r.tail, &r.head} {
		e.shut()
		if e.sleepers.Dismiss(); e.watchers != nil {
			e.watchers.Tell(math.MaxUint64)
		}
	}
}

// vacate gives up the last segments of a ring that is not open, once it is empty. It needs both locks.
func (r *Ring[T]) vacate() {
	if last := r.head.segment; last != &r.stub && r.head.position() == r.tail.position() {
		for _, e := range [...]*end[T]{&r.tail, &r.head} {
			e.enter(&r.stub)
			e.window = nil
		}
		r.kind.recycle(last)
		r.spares.recycleSmall(r.kind)
	}
}

func (r *Ring[T]) isOpen() bool { return r.state.Load() == open }

// refusal returns the error of a call that a ring which is not open cannot serve.
func (r *Ring[T]) refusal() error {
	if r.state.Load() == retired {
		return ErrOutgrown
	}
	return waiting.ErrClosed
}

func (r *Ring[T]) lockBoth() {
	r.head.Lock()
	r.tail.Lock()
}

// lockHeadToo is lockBoth for a caller that has the tail's lock. It may let go of that meanwhile.
func (r *Ring[T]) lockHeadToo() {
	if !r.head.tryLock() {
		r.tail.Unlock()
		r.lockBoth()
	}
}

func (r *Ring[T]) unlockBoth() {
	r.tail.Unlock()
	r.head.Unlock()
}

// shut empties the window.
func (e *end[T]) shut() { e.window = e.window[:e.next] }

// open makes the window reach over n more slots, or to the end of the segment.
func (e *end[T]) open(n uint64) {
	slots := e.segment.slots
	e.window = slots[:e.next+int(min(n, uint64(len(slots)-e.next)))]
	e.bound.StoreRelaxed(e.position() + n)
	if len(e.window)-e.next > minWarmSlots {
		warmStart(e.window[e.next:])
	}
}

// enter moves the end from the last slot of its segment to the first of the next.
func (e *end[T]) enter(next *segment[T]) { e.segment, e.base, e.next = next, e.position(), 0 }
