package tl2

import (
	"time"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

const (
	// MostLosses is how often a transaction loses before it takes priority. That costs microseconds and holds its
	// rivals back, so conflicts that a short wait would settle should not lead to it.
	MostLosses = 8
	// MostWaste is the time in lost attempts that earns priority sooner. It is many times what taking priority costs.
	// A first attempt does not count, since it would have to read the time whether it loses or not.
	MostWaste = 250 * time.Microsecond
	// wastePerCell adds to that for what a holder pays to watch a cell, which is many times the price of a read.
	wastePerCell = 500 * time.Nanosecond
	// mostCells limits the addition to some milliseconds, so that a long transaction does not wait for that reason.
	mostCells = 10_000
	// spinningTries is how many waits in a row only spin. After them the rival may be waiting for this very core.
	spinningTries = 4
	// firstSpin is the longest first wait, in pauses: about as long as a short transaction that misses the cache.
	firstSpin = 8
)

// losses is what a transaction has lost since it began, or last slept in Retry.
type losses struct {
	count     int
	waste     time.Duration
	since     time.Time // when the attempt began, unless it is the first
	waits     int       // how many attempts with priority it has waited for
	goroutine string    // its name, once that was needed
}

// whoAmI returns the name of the transaction's goroutine, and notes its bubble.
func (t *transaction) whoAmI(lost *losses) string {
	if lost.goroutine == "" {
		lost.goroutine, t.bubble = identify()
	}
	return lost.goroutine
}

// add counts the attempt that has just ended, which touched so many cells, and reports whether the losses now earn
// priority.
func (l *losses) add(cells int) bool {
	if l.count++; l.count > 1 && !sched.Simulated { // a simulated run must not depend on the time
		l.waste += time.Since(l.since)
	}
	return l.count >= sched.Scale(MostLosses, 1) || l.waste >= MostWaste+wastePerCell*time.Duration(min(cells, mostCells))
}

// contend prepares for the next attempt after a loss. It returns early if done is closed.
func (t *transaction) contend(lost *losses, done <-chan struct{}) {
	cells := len(t.reads.entries)
	t.forget()
	if t.hasPriority() {
		t.stepBack(done)
		return
	}
	earned := lost.add(cells)
	if t.blocker.ticket != 0 {
		earned = !t.standAside(lost, done) || earned
	} else if !earned {
		backOff(lost.count - 1)
	}
	if earned {
		t.takePriority(lost)
		return
	}
	lost.since = time.Now()
	t.horizon = present()
}

// backOff waits longer with each try, and for a random time, so that two rivals do not meet again.
func backOff(try int) {
	if try >= sched.Scale(spinningTries, 0) {
		sched.Yield()
		return
	}
	spin.For(1 + int(sched.Random()%(firstSpin<<try)))
}
