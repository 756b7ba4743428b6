package tl2

import (
	"math"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

const nested = "stm: nested transaction: Atomically was called inside the function of another transaction, " +
	"and conflicts with it; pass the outer Tx down instead"

// priority is the state of a transaction that has lost too much.
type priority struct {
	// ticket is its place among the holders of priority, of which the lowest cannot lose, or 0 without priority.
	// It does not change while the transaction watches as a holder, and only then do others read it.
	ticket    uint64
	goroutine string // under which the ticket is filed, unless it is that of an outer transaction
	bubble    string // the synctest bubble of the call, if any; others read it as they do the ticket
	// overruled is set by a commit with a lower ticket, before it writes what the attempt has touched. The owner
	// clears it while it watches nothing.
	overruled atomics.Word
	// attempts is never held. Its version counts the attempts with priority that have ended, so that others can sleep
	// until the next does. Only the owner changes the version. Each ticket has a new one, or a sleeper that is slow to
	// leave could have to wake one of an unrelated call, perhaps in another synctest bubble.
	attempts *Lock
	// finished is set by the owner as it gives its ticket up, before that attempt ends. Each ticket has a new one.
	finished *atomics.Word
	// blocker is the holder that the commit has given way to.
	blocker blocker
}

// tickets gives out the tickets, and knows which goroutine holds which.
var tickets struct {
	mu          sched.Mutex
	issued      uint64
	byGoroutine map[string]uint64
}

func (p *priority) hasPriority() bool { return p.ticket != 0 }

// HasPriority tells tests whether an attempt has priority, which depends on the time that it has lost.
func HasPriority(tx *Tx) bool { return tx.open().hasPriority() }

// takePriority draws a ticket. A nested call shares that of its outer one, which waits for it: with a higher ticket it
// could wait for a third transaction, whose own nested call waits for the outer one.
func (t *transaction) takePriority(lost *losses) {
	goroutine := t.whoAmI(lost)
	tickets.mu.Lock()
	defer tickets.mu.Unlock()
	if t.ticket = tickets.byGoroutine[goroutine]; t.ticket == 0 {
		if tickets.byGoroutine == nil {
			tickets.byGoroutine = make(map[string]uint64)
		}
		tickets.issued++
		t.ticket, t.goroutine, tickets.byGoroutine[goroutine] = tickets.issued, goroutine, tickets.issued
	}
	global.holders.Add(1) // must precede its watches
	t.attempts = new(Lock)
	t.finished = new(atomics.Word)
	t.horizon = 0 // so that every access goes through reserve
}

// ticketOf returns the ticket of a goroutine's transaction that has priority, or 0.
func ticketOf(goroutine string) uint64 {
	tickets.mu.Lock()
	defer tickets.mu.Unlock()
	return tickets.byGoroutine[goroutine]
}

// waitsForOuter reports whether a sleeper watches a lock whose holder is a transaction that it is nested in.
func (t *transaction) waitsForOuter() bool {
	goroutine, _ := identify()
	outer := ticketOf(goroutine)
	for w := t.watches.latest; w != nil && outer != 0; w = w.earlier {
		if w.watchers.hasHolder(outer) {
			return true
		}
	}
	return false
}

func (all *watchers) hasHolder(ticket uint64) bool {
	all.stripe.mu.Lock()
	defer all.stripe.mu.Unlock()
	for w := all.holders.next; w != &all.holders; w = w.next {
		if w.owner.ticket == ticket {
			return true
		}
	}
	return false
}

// dropPriority leaves the horizon at 0, where the attempt accepts just the versions that it has met.
func (t *transaction) dropPriority() {
	t.finished.Store(1)
	t.release()
	global.holders.Add(math.MaxUint64)
	tickets.mu.Lock()
	defer tickets.mu.Unlock()
	delete(tickets.byGoroutine, t.goroutine)
	t.ticket, t.goroutine = 0, ""
}

// reserve is catchUp with priority. From the first access of a cell on, only a lower ticket can write it.
func (t *transaction) reserve(entry *read) (version uint64, ok bool) {
	if !entry.reserved {
		entry.reserved = true
		t.joinHolders(entry.lock)
		entry.admitted = flagAtLast(entry.lock)
	}
	version = entry.lock.awaitFree()
	// The load of the lock must precede this one: whoever gave it a new version has overruled the attempt before.
	return version, t.overruled.Load() == 0
}

func (t *transaction) joinHolders(lock *Lock) {
	s := enter(lock)
	defer s.mu.Unlock()
	all := s.watchersOf(lock)
	t.newWatch(all).insertAfter(&all.holders)
}

// flagAtLast flags a lock that a holder watches, however many commits are after it, and returns its version.
func flagAtLast(lock *Lock) uint64 {
	version := lock.version()
	if lock.tryFlag(version) {
		return version
	}
	global.unflagged.Add(1)
	defer global.unflagged.Add(math.MaxUint64)
	for {
		if version = lock.awaitFree(); lock.tryFlag(version) {
			return version
		}
	}
}

// outranks reports whether the commit may write under a lock, as far as its holders go.
func (t *transaction) outranks(lock *Lock) bool {
	s := enter(lock)
	defer s.mu.Unlock()
	all := *s.find(lock)
	return all == nil || !t.givesWay(all)
}

// overrule is outranks for a commit that holds all its locks. If it may write, the holders' attempts are lost.
func (t *transaction) overrule(lock *Lock) bool {
	s := enter(lock)
	defer s.mu.Unlock()
	all := *s.find(lock)
	if all == nil {
		return true
	}
	if t.givesWay(all) {
		return false
	}
	for w := all.holders.next; w != &all.holders; w = w.next {
		if w.owner != t {
			w.owner.overruled.Store(1)
		}
	}
	return true
}

// release gives up what an attempt with priority has reserved, and wakes those that gave way to it.
func (t *transaction) release() {
	t.unwatch() // first, so that nobody meets the attempt once it has ended
	t.overruled.Store(0)
	t.signal(t.attempts)
}
