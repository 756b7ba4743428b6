package waiting

import (
	"context"
	"math"
	"sync"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// Watchers want to hear when a queue has items, or room, and take none. They belong to the lock of whoever provides
// those. The zero Watchers are nobody.
type Watchers struct {
	signal  chan struct{} // shared by all selects
	batches List[uint64]  // lingering, each for so many items
}

// Nobody is what Tell returns if no watcher is left.
const Nobody = math.MaxUint64

// Any reports whether there is a watcher.
func (ws *Watchers) Any() bool { return ws.signal != nil || ws.batches.First != nil }

// Signal returns a channel that is closed once there is something.
func (ws *Watchers) Signal() <-chan struct{} {
	if ws.signal == nil {
		ws.signal = make(chan struct{})
	}
	return ws.signal
}

// Join adds a batch that is to Sleep until there are so many items.
func (ws *Watchers) Join(want uint64) *Waiter[uint64] {
	w := &Waiter[uint64]{Value: want}
	ws.batches.Push(w)
	return w
}

// Sleep frees mu, which the caller has held since Join, and returns when w has been told or ctx ends.
func (ws *Watchers) Sleep(ctx context.Context, w *Waiter[uint64], mu sync.Locker) {
	if !w.Parker.Park(mu, ctx.Done()) {
		mu.Lock()
		ws.batches.Withdraw(w)
		mu.Unlock()
	}
}

// Tell wakes those for whom so many items, or so much room, are enough. It returns how many more may come before it
// must be called again. A queue that closes tells of math.MaxUint64.
func (ws *Watchers) Tell(there uint64) (quiet uint64) {
	quiet = Nobody
	if ws.signal != nil && there == 0 {
		quiet = 0
	} else if ws.signal != nil {
		sched.Close(ws.signal)
		ws.signal = nil
	}
	var next *Waiter[uint64]
	for w := ws.batches.First; w != nil; w = next {
		if next = w.next; w.Value <= there {
			ws.batches.Settle(w, Served).Wake()
		} else {
			quiet = min(quiet, w.Value-there-1)
		}
	}
	return quiet
}

// A Ready is a queue's own closed channel. Queues do not share one, because a select locks each of its channels.
type Ready struct {
	// channel is set by whoever needs it first. Of two, either will do.
	channel atomics.Pointer[chan struct{}]
}

// Channel returns the closed channel. It needs no lock.
func (r *Ready) Channel() <-chan struct{} {
	if c := r.channel.Load(); c != nil {
		return *c
	}
	c := make(chan struct{})
	close(c)
	r.channel.Store(&c)
	return c
}
