package tl2

import (
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

const (
	// MostLosses is how often a transaction loses before it takes priority. That stops every other writer, so
	// conflicts that a short wait would settle should not lead to it.
	MostLosses = 8
	// spinningTries is how many waits in a row only spin. After them the rival may be waiting for this very core.
	spinningTries = 4
	// firstSpin is the longest first wait, in pauses: about as long as a short transaction that misses the cache.
	firstSpin = 8
)

// endOfTime is a snapshot that takes in every version. No mark is endOfTime+1, since marks count from 1.
const endOfTime = held - 1

// turn is held by the transaction that has priority. Its waiters sleep, and none of them starves.
var turn sched.Mutex

// contend prepares for the next attempt after a loss.
func (t *transaction) contend(losses int) {
	switch {
	case losses >= sched.Scale(MostLosses, 1):
		turn.Lock()
		t.priority = true
		global.reserved.Store(1) // must precede the loads of the locks
		t.snapshot, t.advanced = endOfTime, true
		return
	case t.mustGiveWay():
		awaitTurn()
	default:
		backOff(losses - 1)
	}
	t.snapshot = global.clock.Load()
}

// awaitTurn sleeps until the holder of priority is done.
func awaitTurn() {
	turn.Lock()
	defer turn.Unlock()
}

func (t *transaction) dropPriority() {
	t.priority, t.snapshot = false, global.clock.Load()
	global.reserved.Store(0)
	turn.Unlock()
}

// mustGiveWay reports whether another transaction has priority.
func (t *transaction) mustGiveWay() bool { return global.reserved.Load() != 0 && !t.priority }

// awaitFree returns the version of a lock once nobody holds it.
func awaitFree(lock *Lock) uint64 {
	for try := 0; ; try = min(try+1, spinningTries) {
		if version := lock.word.Load(); version < held {
			return version
		}
		backOff(try)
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
