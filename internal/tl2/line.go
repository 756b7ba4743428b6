package tl2

import "github.com/shoal/shoal/internal/sched"

// A line holds the transactions that have given way at one lock. Only its first waits for the holder, and each other
// for the one before it, so the end of a holder's attempt does not wake them all. A line only saves work: nothing
// depends on its order, and one that leaves early lets the next go ahead.
type line struct {
	lock   *Lock
	bubble string // each has its own, since no wake-up may leave one
}

// lines knows the last place of each line. A place is a lock that is never held, and changes when it is left.
var lines struct {
	mu   sched.Mutex
	last map[line]*Lock
}

// queueUp returns once the transaction is the first of the line, or done is closed. The horizon must be 0.
func (t *transaction) queueUp(l line, done <-chan struct{}) (place *Lock) {
	place = new(Lock)
	lines.mu.Lock()
	if lines.last == nil {
		lines.last = make(map[line]*Lock)
	}
	ahead := lines.last[l]
	lines.last[l] = place
	if lines.mu.Unlock(); ahead != nil {
		t.sleep([]read{{lock: ahead, fetched: true}}, done)
	}
	return place
}

func (t *transaction) leave(l line, place *Lock) {
	lines.mu.Lock()
	if lines.last[l] == place {
		delete(lines.last, l)
	}
	lines.mu.Unlock()
	t.signal(place)
}
