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
	// spinningTries is how many waits in a row only spin. After them the rival may be waiting for this very core.
	spinningTries = 4
	// firstSpin is the longest first wait, in pauses: about as long as a short transaction that misses the cache.
	firstSpin = 8
)

// losses is what a transaction has lost since it began, or last slept in Retry.
type losses struct {
	count int
	waste time.Duration
	since time.Time // when the attempt began, unless it is the first
}

// add counts the attempt that has just ended, and reports whether the losses now earn priority.
func (l *losses) add() bool {
	if l.count++; l.count > 1 && !sched.Simulated { // a simulated run must not depend on the time
		l.waste += time.Since(l.since)
	}
	return l.count >= sched.Scale(MostLosses, 1) || l.waste >= MostWaste
}

// contend prepares for the next attempt after a loss. It returns early if done is closed.
func (t *transaction) contend(lost *losses, done <-chan struct{}) {
	t.forget()
	switch {
	case t.hasPriority():
		t.stepBack(done)
	case lost.add():
		t.takePriority()
	default:
		backOff(lost.count - 1)
		lost.since = time.Now()
		t.horizon = present()
	}
}

// backOff waits longer with each try, and for a random time, so that two rivals do not meet again.
func backOff(try int) {
	if try >= sched.Scale(spinningTries, 0) {
		sched.Yield()
		return
	}
	spin.For(1 + int(sched.Random()%(firstSpin<<try)))
}
