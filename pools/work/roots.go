package work

import (
	"context"
	"iter"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

const lateYield = "work: the roots called yield after they had returned"

// feed is the life of the feeder. It publishes each root before it asks for the next, which may never come.
func (r *run[T]) feed(source func(context.Context) iter.Seq[T]) error {
	roots := source(r.ctx)
	if roots == nil {
		return errNil("the sequence that source returned")
	}
	returned := false
	roots(func(item T) bool { // a range statement would cost more than the push
		if returned {
			panic(lateYield)
		}
		if r.over() || r.roots.Full() && !r.makeRoom() {
			return false
		}
		r.roots.Push(item)
		if !r.roots.Light() || r.roots.unlisted() {
			r.announce(&r.roots)
		}
		return true
	})
	returned = true
	r.mu.Lock()
	r.fed = true
	finished := r.awake() == 0
	r.mu.Unlock()
	if finished {
		r.end(success)
	}
	return nil
}

// makeRoom lets the feeder go on, and reports false if the run is over.
func (r *run[T]) makeRoom() bool {
	r.awaitRoom()
	if r.over() {
		return false
	}
	r.room = min(4*r.room+1, r.sizes.backlog/2) // a few roots do not pay for a whole backlog
	r.roots.Reserve(r.room)
	r.roots.Warm()
	return true
}

func (r *run[T]) hasRoom() bool { return r.roots.Len() <= r.sizes.backlog/2 }

// awaitRoom returns when half of the backlog is free, or the run has stopped.
func (r *run[T]) awaitRoom() {
	if r.hasRoom() || r.roomComesSoon() {
		return
	}
	r.mu.Lock()
	// The store must precede the look at the queue, as a draw precedes the load in madeRoom.
	r.feederWaits.Store(1)
	if !r.hasRoom() && r.stopped.Load() == 0 {
		r.resting = true
		r.feeder.Park(&r.mu, nil)
		r.mu.Lock()
		r.resting = false
	}
	r.feederWaits.Store(0)
	r.mu.Unlock()
}

// roomComesSoon waits a moment for room, if that has paid of late. Quick items empty the backlog sooner than a
// sleeping feeder gets a P again.
func (r *run[T]) roomComesSoon() (room bool) {
	if !r.patience.Worth() {
		return false
	}
	for look := 0; !room && look < sched.Scale(2*extraLooks, 0); look++ {
		spin.For(lookPauses)
		room = r.hasRoom()
	}
	r.patience.Settle(room)
	return room
}

// madeRoom follows a draw of roots.
func (r *run[T]) madeRoom() {
	if r.feederWaits.Load() == 0 || !r.hasRoom() {
		return
	}
	var feeder sched.Waker
	r.mu.Lock()
	if r.hasRoom() { // the feeder may have filled the queue again
		feeder = r.rouseFeeder()
	}
	r.mu.Unlock()
	feeder.Wake()
}

// rouseFeeder returns what wakes the feeder, if it sleeps. The caller holds mu.
func (r *run[T]) rouseFeeder() sched.Waker {
	if r.feederWaits.Swap(0) == 0 {
		return sched.Waker{}
	}
	return r.feeder.Waker()
}
