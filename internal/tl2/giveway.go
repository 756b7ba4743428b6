package tl2

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// A blocker is an attempt with priority, as a commit has met it. The zero blocker stands for none.
type blocker struct {
	ticket   uint64
	bubble   string
	lock     *Lock         // which it holds, and the commit wants
	end      read          // of its owner's attempts
	finished *atomics.Word // its owner's
}

// givesWay reports whether one of a lock's holders goes before the transaction, and notes which.
func (t *transaction) givesWay(all *watchers) bool {
	for w := all.holders.next; w != &all.holders; w = w.next {
		if other := w.owner; !t.hasPriority() || other != t && other.ticket <= t.ticket {
			end := read{lock: other.attempts, admitted: other.attempts.version(), fetched: true}
			t.blocker = blocker{other.ticket, other.bubble, all.lock, end, other.finished}
			return true
		}
	}
	return false
}

// standAside follows an attempt without priority that gave way. It waits until the lock has no holder, or done is
// closed, and reports false if the transaction should take priority instead. Were that the rule, each holder would
// turn its rivals into holders, and a busy variable would never again see an attempt at the ordinary price.
func (t *transaction) standAside(lost *losses, done <-chan struct{}) bool {
	defer func() { t.blocker = blocker{} }()
	mostWaits := sched.Scale(MostLosses, 0)
	if lost.waits >= mostWaits || ticketOf(t.whoAmI(lost)) != 0 { // a nested call may have met its own outer one
		return false
	}
	t.horizon = 0
	at := line{t.blocker.lock, t.bubble}
	defer t.leave(at, t.queueUp(at, done))
	for first := true; lost.waits < mostWaits; first = false {
		if lost.waits++; !t.awaitBlocker(done) {
			return true
		}
		outlasted := !first && t.blocker.finished.Load() != 0 // the first may have ended long ago, and been counted
		if t.outranks(at.lock) {
			return true
		}
		// Behind holders that only read, the members would otherwise use up their waits one after another. Holders
		// that merely lost do not count: a busy variable has many, and the whole line would take priority.
		if at.countReaders(outlasted) >= mostWaits {
			break
		}
	}
	return false
}

// stepBack follows an attempt that lost although it had priority. If it gave way, it waits until the lock has no
// earlier holder, or done is closed, and holds nobody back meanwhile.
func (t *transaction) stepBack(done <-chan struct{}) {
	if t.release(); t.blocker.ticket == 0 {
		return
	}
	defer func() { t.blocker = blocker{} }()
	at := line{t.blocker.lock, t.bubble}
	if t.goroutine != "" { // not a nested call: the first of the line may be waiting for its outer one
		defer t.leave(at, t.queueUp(at, done))
	}
	for t.blocker.ticket != t.ticket {
		if !t.awaitBlocker(done) {
			return
		}
		if t.outranks(at.lock) {
			t.joinHolders(at.lock) // at once, so that the next in line waits on, and does not run in vain
			return
		}
	}
	panic(nested)
}

// awaitBlocker waits for the blocker's end (true), or until done is closed (false). The horizon must be 0.
func (t *transaction) awaitBlocker(done <-chan struct{}) bool {
	if t.blocker.bubble == t.bubble {
		t.sleep([]read{t.blocker.end}, done)
	} else {
		t.blocker.poll(done)
	}
	return t.blocker.ended()
}

func (b *blocker) ended() bool { return b.end.lock.version() != b.end.admitted }

// poll waits for an attempt on the other side of a synctest bubble's edge, which no wake-up may cross: the bubble
// would take a sleep for a deadlock, and a wake-up from outside is a fatal error.
func (b *blocker) poll(done <-chan struct{}) {
	for !b.ended() {
		select {
		case <-done:
			return
		default:
			sched.Yield()
			sched.Nap()
		}
	}
}
