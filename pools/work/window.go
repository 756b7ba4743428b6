package work

import (
	"time"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

const (
	// horizon is how long the items of a full window should last, so half of that on average. It hides the cost of
	// waking the feeder: with 1 ms, items of 10 µs took a twentieth longer.
	horizon = 2 * time.Millisecond
	// stride is how many items the feeder pulls between two looks at the clock, which tell it that the limit is stale.
	stride = 64
	// fewPerWorker is the smallest window that fits itself. It keeps workers busy with items of uneven length.
	fewPerWorker = 4
)

// releasing says when an item leaves the window.
type releasing uint8

const (
	onDraw   releasing = iota // a worker has taken it from the queue: Run
	onReturn                  // its call has returned: Run with WithLookahead
	onYield                   // its result has been yielded: Map
)

// A window bounds how far the feeder runs ahead: it asks the source for an item only while pulled - released < limit.
type window struct {
	when releasing
	// least and most bound the limit. WithLookahead makes them equal.
	least, most int
	// limit is written by the feeder, which fits it to how many items were released in the last horizon.
	limit atomics.Word
	// released is advanced by the workers, or for Map by the goroutine of the loop.
	released atomics.Word
	// wakeAt is the value of released for which the feeder sleeps, or 0. It is written under the run's lock.
	wakeAt atomics.Word
	_      atomics.Pad

	// The rest belongs to the feeder.
	pulled     uint64
	granted    uint64        // the value of pulled at which the room that it last saw is used up
	checkpoint uint64        // the value of pulled at which it must call awaitRoom
	began      time.Duration // when the current horizon did
	before     uint64        // released, at that time
	patience   spin.Gamble
}

func (w *window) init(s settings, backlog int, when releasing) {
	least := sched.Scale(fewPerWorker*s.workers, s.workers+1)
	switch {
	case s.lookahead > 0:
		w.least, w.most = s.lookahead, s.lookahead
	case when == onDraw:
		w.least, w.most = min(least, backlog), backlog
	default: // the items in the workers' hands count too, so even huge ones need a few
		w.least, w.most = least, max(least, backlog)
	}
	if sched.Simulated {
		w.most = w.least // a simulation must not depend on the clock
	}
	w.when, w.checkpoint, w.began = when, uint64(min(w.least, stride)), now()
	w.limit.StoreRelease(uint64(w.least))
}

// narrow keeps a window that fits itself from growing beyond most.
func (w *window) narrow(most int) { w.most = max(min(w.most, most), w.least) }

// portion returns how many items may be released together. A limit that the user has set is kept filled exactly.
func (w *window) portion() int {
	if w.least == w.most {
		return 1
	}
	return int(w.limit.Load() / fewPerWorker)
}

// room returns how many more items may be pulled, which is negative after the limit has fallen.
func (w *window) room() int64 { return int64(w.limit.Load() - (w.pulled - w.released.Load())) }

// fit raises the limit as soon as more has been released within one horizon, and lowers it when a horizon has passed.
func (w *window) fit() {
	if w.least == w.most {
		return
	}
	limit, released, at := w.limit.Load(), w.released.Load(), now()
	fitted := max(limit, released-w.before)
	if took := at - w.began; took >= horizon {
		fitted = (released - w.before) * uint64(horizon) / uint64(took)
		w.began, w.before = at, released
	}
	if fitted = min(max(fitted, uint64(w.least)), uint64(w.most)); fitted != limit {
		w.limit.StoreRelease(fitted)
	}
}

// worthWaking returns the value of released that a feeder without room waits for.
func (w *window) worthWaking() uint64 {
	if w.when == onDraw { // the other half of the window is work for any idle worker
		return w.pulled - w.limit.Load()/2
	}
	return w.pulled - w.limit.Load() + 1
}

// awaitRoom returns when the feeder may pull another item, and reports false if the run is over instead.
func (r *run[T]) awaitRoom() bool {
	w := &r.window
	if w.pulled < w.granted && now()-w.began < horizon { // which spares a cache miss on released
		w.checkpoint = min(w.granted, w.pulled+stride)
		return true
	}
	for !r.over() {
		w.fit()
		if room := w.room(); room > 0 {
			w.granted = w.pulled + uint64(room)
			w.checkpoint = min(w.granted, w.pulled+stride)
			return true
		}
		if mark := w.worthWaking(); !w.reachesSoon(mark) {
			r.sleepUntil(mark)
		}
	}
	return false
}

// reachesSoon waits a moment for released to reach mark, if that has paid of late. Quick items empty the window sooner
// than a sleeping feeder gets a P again.
func (w *window) reachesSoon(mark uint64) (reached bool) {
	if !w.patience.Worth() {
		return false
	}
	for look := 0; !reached && look < sched.Scale(2*extraLooks, 0); look++ {
		spin.For(lookPauses)
		reached = w.released.Load() >= mark
	}
	w.patience.Settle(reached)
	return reached
}

// sleepUntil returns when released has reached mark, or the run has stopped.
func (r *run[T]) sleepUntil(mark uint64) {
	r.mu.Lock()
	// The store must precede the load of released, as in release the addition precedes the load of wakeAt.
	r.window.wakeAt.Store(mark)
	if r.window.released.Load() < mark && r.stopped.Load() == 0 {
		r.resting = true
		r.feeder.Park(&r.mu, nil)
		r.mu.Lock()
		r.resting = false
	}
	r.window.wakeAt.Store(0)
	r.mu.Unlock()
}

// release makes room for n more items.
func (r *run[T]) release(n int) {
	released := r.window.released.Add(uint64(n))
	if mark := r.window.wakeAt.Load(); mark == 0 || released < mark {
		return
	}
	var feeder sched.Waker
	r.mu.Lock()
	if released >= r.window.wakeAt.Load() { // the feeder may have filled the window again
		feeder = r.rouseFeeder()
	}
	r.mu.Unlock()
	feeder.Wake()
}

// rouseFeeder returns what wakes the feeder, if it sleeps. The caller holds mu.
func (r *run[T]) rouseFeeder() sched.Waker {
	if r.window.wakeAt.Swap(0) == 0 {
		return sched.Waker{}
	}
	return r.feeder.Waker()
}
