package tl2

import "github.com/shoal/shoal/internal/sched"

// A line holds the transactions that have given way at one lock. Only its first waits for the holder, and each other
// for the one before it, so the end of a holder's attempt does not wake them all. A line only saves work: nothing
// depends on its order, and one that leaves early lets the next go ahead.
type line struct {
	lock   *Lock
	bubble string // each has its own, since no wake-up may leave one
}

// A lineState is what the members of a line share.
type lineState struct {
	members int
	last    *Lock // the last place. A place is a lock that is never held, and changes when it is left.
	// readers counts the holders that first members have seen finish while the lock kept this version.
	readers int
	version uint64
}

// lines knows each line that has a member.
var lines struct {
	mu   sched.Mutex
	open map[line]lineState
}

// queueUp returns once the transaction is the first of the line, or done is closed. The horizon must be 0.
func (t *transaction) queueUp(l line, done <-chan struct{}) (place *Lock) {
	place = new(Lock)
	lines.mu.Lock()
	if lines.open == nil {
		lines.open = make(map[line]lineState)
	}
	state := lines.open[l]
	ahead := state.last
	state.members, state.last = state.members+1, place
	lines.open[l] = state
	if lines.mu.Unlock(); ahead != nil {
		t.sleep([]read{{lock: ahead, fetched: true}}, done)
	}
	return place
}

// countReaders tells a member how many holders the line has outlasted since the last commit under its lock.
func (l line) countReaders(oneMore bool) int {
	version := l.lock.awaitFree()
	lines.mu.Lock()
	defer lines.mu.Unlock()
	state := lines.open[l]
	if state.version != version {
		state.version, state.readers = version, 0
	}
	if oneMore {
		state.readers++
	}
	lines.open[l] = state
	return state.readers
}

func (t *transaction) leave(l line, place *Lock) {
	lines.mu.Lock()
	state := lines.open[l]
	if state.members--; state.members == 0 {
		delete(lines.open, l)
	} else {
		lines.open[l] = state
	}
	lines.mu.Unlock()
	t.signal(place)
}
