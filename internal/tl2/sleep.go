package tl2

import (
	"errors"
	"slices"

	"github.com/shoal/shoal/internal/sched"
)

// errRetry is the panic that ends an attempt or an alternative that waits. Only a recover in the function can see it.
var errRetry = errors.New("stm: this attempt called Retry, and will run again")

const neverWakes = "stm: Retry in a transaction that has read no variable and has no context that can end, " +
	"so nothing could ever wake it"

// Retry ends the attempt, or the alternative of OrElse that is running.
func Retry(tx *Tx) {
	tx.open().retrying = true
	panic(errRetry)
}

// awaitChange follows an attempt that called Retry. It returns when a cell that it read has changed, or done is closed.
func (t *transaction) awaitChange(lost *losses, done <-chan struct{}) {
	if t.hasPriority() {
		t.dropPriority() // or it would hold back the very commit that it waits for
		*lost = losses{}
	}
	if done == nil && !slices.ContainsFunc(t.reads.entries, func(r read) bool { return r.fetched }) {
		panic(neverWakes)
	}
	t.writes.reset() // or their values would live as long as the sleep
	if !t.sleep(t.reads.entries, done) {
		t.contend(lost, done) // the attempt was out of date, as it is for ever if a nested call writes what it reads
		return
	}
	*lost = losses{}
	t.forget()
	t.horizon = present()
}

// sleep returns when one of the cells that were fetched has a version that the attempt does not accept, or done is
// closed. It reports false if there was such a cell from the start.
func (t *transaction) sleep(reads []read, done <-chan struct{}) bool {
	if t.bed.since == 0 {
		t.bed.since = global.waits.Add(1)
	}
	defer t.getUp()
	metHolder := false
	for i := range reads {
		if r := &reads[i]; r.fetched {
			// The listing must precede the flag: then a commit that finds the flag finds the sleeper.
			metHolder = t.joinSleepers(r.lock) || metHolder
			if !t.flagUnchanged(r) {
				return false
			}
		}
	}
	if metHolder && t.waitsForOuter() {
		panic(nested)
	}
	t.bed.lieDown(done)
	return true
}

// flagUnchanged has the next commit under a read's lock look for sleepers, or reports that there already was one.
func (t *transaction) flagUnchanged(r *read) bool {
	for {
		version := r.lock.awaitFree()
		if !t.accepts(version, r.admitted) {
			return false
		}
		if r.lock.tryFlag(version) {
			return true
		}
	}
}

// mostOvertaken bounds the search for a sleeper's place, so that thousands on one lock do not cost their square.
const mostOvertaken = 16

// joinSleepers puts the transaction among a lock's sleepers, and reports whether the lock has a holder. One that was
// woken in vain goes before those that began to wait after it, since the longest wait is the likeliest to be over.
func (t *transaction) joinSleepers(lock *Lock) (hasHolder bool) {
	s := enter(lock)
	defer s.mu.Unlock()
	all := s.watchersOf(lock)
	prev := all.sleepers.prev
	for range mostOvertaken {
		if prev == &all.sleepers || prev.owner.bed.since <= t.bed.since {
			break
		}
		prev = prev.prev
	}
	t.newWatch(all).insertAfter(prev)
	return !all.holders.empty()
}

func (t *transaction) getUp() {
	t.unwatch()
	t.bed.roused, t.bed.parked = false, false // nobody can reach the bed any more
}

// A bed is where a transaction sleeps. Others reach it through its watches.
type bed struct {
	// since tells when the call first slept, or is 0. Others read it while it is among their lock's sleepers.
	since  uint64
	mu     sched.Mutex // guards the rest
	roused bool
	parked bool
	parker sched.Parker
}

func (b *bed) lieDown(done <-chan struct{}) {
	if b.mu.Lock(); b.roused {
		b.mu.Unlock()
		return
	}
	b.parked = true
	b.parker.Park(&b.mu, done)
}

// rouse keeps the bed's owner from falling asleep, or returns what wakes it.
func (b *bed) rouse() (waker sched.Waker) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.parked && !b.roused {
		waker = b.parker.Waker()
	}
	b.roused = true
	return waker
}

// rouseSleepers makes all sleepers of a lock due, because its version changes. They wake one another in turn, so the
// commit pays for one at most, and further commits before a sleeper's turn cost it no further attempt.
func (t *transaction) rouseSleepers(lock *Lock) {
	s := enter(lock)
	defer s.mu.Unlock()
	if all := *s.find(lock); all != nil && !all.sleepers.empty() {
		noneRoused := all.due.empty()
		if all.due.takeAll(&all.sleepers); noneRoused {
			t.rouseFirst(all)
		}
	}
}

// signal wakes the sleepers of a lock that guards no cell, and whose version only this transaction changes.
func (t *transaction) signal(lock *Lock) {
	if before := lock.word.Swap(lock.version() + 1); before&watched != 0 {
		t.rouseSleepers(lock)
		t.wakeRoused()
	}
}

// rouseFirst rouses the first sleeper that is due, if there is one. wakeRoused must follow.
func (t *transaction) rouseFirst(all *watchers) {
	if !all.due.empty() {
		t.wakers = append(t.wakers, all.due.next.owner.bed.rouse())
	}
}

// wakeRoused is called with no lock held, since waking can take a system call.
func (t *transaction) wakeRoused() {
	for _, waker := range t.wakers {
		waker.Wake()
	}
	t.wakers = emptied(t.wakers)
}
