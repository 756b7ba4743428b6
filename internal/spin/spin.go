// Package spin decides when a short busy wait is worth its time.
//
// It pays when the other side is running on another core, and is pure loss when the other side is slow, asleep, or
// waiting for this very core. Nothing tells those apart in advance, so a Gamble goes by how the last waits went.
package spin

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// For pauses the processor n times, some tens of nanoseconds each.
func For(n int) {
	for range sched.Scale(n, 0) {
		atomics.Pause()
	}
}

// maxSkips makes a wait that never pays cost a thousandth of its time, and still notices when things change.
const maxSkips = 1023

// A Gamble is one goroutine's record of one kind of wait. The zero Gamble is willing.
type Gamble struct {
	skips   uint16 // chances still to pass up
	penalty uint16 // chances to pass up after the next loss
}

// Worth reports whether to wait this time. If so, tell Settle how it went.
func (g *Gamble) Worth() bool {
	if g.skips > 0 {
		g.skips--
		return false
	}
	return true
}

// Settle records whether the wait paid. Each loss in a row doubles the number of chances that are passed up.
func (g *Gamble) Settle(won bool) {
	if won {
		g.penalty /= 4
		return
	}
	g.skips = g.penalty
	g.penalty = min(2*g.penalty+1, maxSkips)
}
