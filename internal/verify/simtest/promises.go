//go:build shoalsim

package simtest

import (
	"context"
	"slices"

	"github.com/shoal/shoal/internal/verify/fifomodel"
	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/pools"
)

// check holds a pool's complete history against the promises of package pools.
func (r *poolRun) check() {
	r.checkExactlyOnce()
	for _, c := range r.calls {
		r.checkResult(c)
		if c.spans(r.rest) {
			r.checkSleeper(c)
		}
		// Only the return of a put adds to what is surely held.
		if held := r.held(c.end); r.capacity != 0 && held > r.capacity {
			sim.Failf("after %v the pool holds %d items, but its capacity is %d", c, held, r.capacity)
		}
	}
	if r.fifo != nil {
		if err := fifomodel.Check(r.ordered, r.fifo.Cap()); err != nil {
			sim.Failf("%v", err)
		}
	}
}

// checkAbandoned is called at rest. A channel must be closed by now if what it was asked for is there.
func (r *poolRun) checkAbandoned(length int) {
	open := func(c <-chan struct{}) bool {
		select {
		case <-c:
			return false
		default:
			return true
		}
	}
	closed, room := r.closeEnd != never, r.capacity == 0 || length < r.capacity
	for _, asked := range r.abandoned {
		if open(asked.notEmpty) && (closed || length > 0) || open(asked.notFull) && (closed || room) {
			sim.Failf("a signal was missed: a channel is still open, with %d items inside (closed: %t)", length, closed)
		}
	}
}

func (r *poolRun) checkResult(c *call) {
	moved, complete := len(c.items), len(c.items) > 0
	if c.puts() {
		moved, complete = c.accepted, c.accepted == c.count
	}
	switch {
	case complete != (c.err == nil):
		sim.Failf("%v moved %d items, with error %v", c, moved, c.err)
	case c.cancellable && r.cancelled < c.begin:
		if c.err != context.Canceled || moved > 0 {
			sim.Failf("%v began after its context ended, but moved %d items, with error %v", c, moved, c.err)
		}
	case c.puts() && r.closeEnd < c.begin && c.err != context.Canceled && (c.err != pools.ErrClosed || moved > 0):
		sim.Failf("%v began after Close, but moved %d items, with error %v", c, moved, c.err)
	case c.err == nil && c.lingers && moved < c.count:
		r.checkShort(c)
	case c.err == nil:
	case c.err == context.Canceled && c.cancellable && r.cancelled <= c.end:
	case c.err == pools.ErrClosed && r.closeBegin <= c.end:
		r.checkClosed(c)
	case c.err == pools.ErrEmpty && c.try && !c.puts():
		r.checkEmpty(c)
		putting := func(put *call) bool { return put.puts() && put.begin <= c.end && c.begin <= put.end }
		if r.closeEnd < c.begin && !slices.ContainsFunc(r.calls, putting) {
			sim.Failf("%v returned ErrEmpty after Close, with no put in progress", c)
		}
	case c.err == pools.ErrFull && c.try && c.puts() && r.capacity != 0:
		if !c.sometime(func(moment int) bool { return r.claimed(moment, c) >= r.capacity }) {
			sim.Failf("%v returned ErrFull, but there was room all the while", c)
		}
	default:
		sim.Failf("%v returned %v without cause", c, c.err)
	}
}

// checkShort requires that a FillBatch which left room in its buffer had cause, and then took what had arrived.
func (r *poolRun) checkShort(c *call) {
	cause := r.closeBegin
	if c.cancellable {
		cause = min(cause, r.cancelled)
	}
	if cause > c.end {
		sim.Failf("%v stopped lingering without cause", c)
	}
	if !c.sometime(func(moment int) bool { return moment >= cause && r.held(moment) == 0 }) {
		sim.Failf("%v left an item behind that had arrived before it was to stop", c)
	}
}

// checkClosed requires that a get's ErrClosed is for good.
func (r *poolRun) checkClosed(c *call) {
	for i, l := range r.lives {
		if !c.puts() && l.accepted && l.get.begin > c.end {
			sim.Failf("%v returned ErrClosed, but item %d was still to come, from %v", c, i+1, l.put)
		}
	}
}

// claimed returns how many items may have been inside at a moment, with those of puts in progress other than except.
func (r *poolRun) claimed(moment int, except *call) (n int) {
	for _, l := range r.lives {
		if l.put != except && (l.put.spans(moment) || l.accepted && l.put.begin <= moment && moment <= l.get.end) {
			n++
		}
	}
	return n
}

// checkSleeper is for a call that slept when all threads were at rest. The pool was closed next, so what the puts of
// that time accepted in the end was already inside.
func (r *poolRun) checkSleeper(c *call) {
	inside := 0
	for _, l := range r.lives {
		if l.accepted && l.put.begin <= r.rest && r.rest < l.get.end {
			inside++
		}
	}
	for _, other := range r.calls {
		inside -= other.holding
	}
	switch {
	case c.try:
		sim.Failf("%v sleeps, but must never wait", c)
	case c.cancellable && r.cancelled != never && r.cancelled < r.rest:
		sim.Failf("%v sleeps after its context ended", c)
	case c.puts() && inside != r.capacity || c.puts() && r.capacity == 0:
		sim.Failf("%v sleeps beside room: the pool holds %d items", c, inside)
	case c.holding > 0:
		if c.holding+inside >= c.count || inside > 0 && inside == r.capacity {
			sim.Failf("%v lingers with %d items beside %d more", c, c.holding, inside)
		}
	case !c.puts() && inside > 0:
		sim.Failf("%v sleeps beside an item", c)
	}
}
