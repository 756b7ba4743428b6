//go:build shoalsim

package simtest

import (
	"fmt"
	"math"
	"slices"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/sim"
)

// never is the end of a call that did not return.
const never = math.MaxInt

// A call is one put or get. Moment n is the time just after step n, and a call spans the moments from begin to end.
type call struct {
	word
	thread     int
	begin, end int
	items      []int // those that a put offered, or a get returned
	accepted   int   // how many of a put's items went in
	err        error
	// buf is a get's buffer, and holding how many items were in it when all threads had come to rest.
	buf     []int
	holding int
}

func (c *call) String() string {
	return fmt.Sprintf("T%d's %q in steps %d to %d", c.thread, c.text, c.begin, c.end)
}

func (c *call) spans(moment int) bool { return c.begin <= moment && moment <= c.end }

// sometime reports whether the condition holds at some moment during the call.
func (c *call) sometime(holds func(moment int) bool) bool {
	for moment := c.begin; moment <= c.end; moment++ {
		if holds(moment) {
			return true
		}
	}
	return false
}

// An item's life is the put that offered it and the get that took it.
type life struct {
	put, get *call
	accepted bool
	// payload stands for what the item points to. The put must synchronize before the get that reads it.
	payload []byte
}

// A history is what the calls of one run returned, and when. Items are numbered from 1, so that a slot which was
// cleared or never filled shows.
type history struct {
	calls []*call
	lives []life // of item i at index i-1
}

// begin is called just before a put or get.
func (h *history) begin(w word) *call {
	c := &call{word: w, thread: sim.ID(), begin: sim.Step(), end: never}
	h.calls = append(h.calls, c)
	if !w.puts() {
		sim.Logf("%s", c.text)
		return c
	}
	for range w.count {
		payload := make([]byte, 1)
		sched.Writes(payload)
		h.lives = append(h.lives, life{put: c, payload: payload})
		c.items = append(c.items, len(h.lives))
	}
	sim.Logf("%s puts %v", c.text, c.items)
	return c
}

func (h *history) endPut(c *call, accepted int, err error) {
	c.end, c.accepted, c.err = sim.Now(), accepted, err
	sim.Logf("%s put %d, error %v", c.text, accepted, err)
	for _, item := range c.items[:accepted] {
		h.lives[item-1].accepted = true
	}
}

func (h *history) endGet(c *call, items []int, err error) {
	c.end, c.items, c.err = sim.Now(), items, err
	sim.Logf("%s got %v, error %v", c.text, items, err)
	for _, item := range items {
		if item < 1 || item > len(h.lives) {
			sim.Failf("%v returned %d, which nobody put", c, item)
		}
		l := &h.lives[item-1]
		if l.get != nil {
			sim.Failf("item %d came out twice: from %v and from %v", item, l.get, c)
		}
		l.get = c
		sched.Reads(l.payload)
	}
}

// checkExactlyOnce is called when everything has been taken out. A get that stopped for ever may have taken as many
// items with it as it asked for.
func (h *history) checkExactlyOnce() {
	var stopped *call
	if i := slices.IndexFunc(h.calls, func(c *call) bool { return c.end == never && !c.puts() }); i >= 0 {
		stopped = h.calls[i]
	}
	for i := range h.lives {
		switch l := &h.lives[i]; {
		case l.accepted && l.get == nil && stopped != nil && len(stopped.items) < stopped.count:
			l.get, stopped.items = stopped, append(stopped.items, i+1)
		case l.accepted && l.get == nil:
			sim.Failf("item %d is lost: it went in with %v", i+1, l.put)
		case !l.accepted && l.get != nil && l.put.end != never:
			sim.Failf("item %d was refused by %v, but returned by %v", i+1, l.put, l.get)
		}
	}
}

// held returns how many items were surely inside at a moment: their put had returned, and their get not begun.
func (h *history) held(moment int) (n int) {
	for _, l := range h.lives {
		if l.accepted && l.put.end <= moment && moment <= l.get.begin {
			n++
		}
	}
	return n
}

func (h *history) checkEmpty(c *call) {
	if !c.sometime(func(moment int) bool { return h.held(moment) == 0 }) {
		sim.Failf("%v found nothing, but there was an item inside all the while", c)
	}
}
