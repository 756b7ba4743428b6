//go:build shoalsim

package sim

import "unsafe"

const aLock = "a lock"

// Lock takes the lock that lives at addr.
func (t *Thread) Lock(addr unsafe.Pointer) {
	t.mayBlock("takes a lock")
	if t.run.timing != nil {
		// Whoever is behind runs first, or the thread would wait for them without having found the lock held.
		t.step()
		t.chosen = true
	}
	l := t.run.locate(Cell{addr: addr})
	if l.holder != nil {
		t.run.conflicts.mark(t, l, true)
		t.reportLock(FailedUpdate, "finds held", l)
	}
	t.stepWhen(aLock, func() bool { return l.holder == nil })
	t.acquire(l)
}

// TryLock takes the lock if it is free.
func (t *Thread) TryLock(addr unsafe.Pointer) bool {
	t.step()
	l := t.run.locate(Cell{addr: addr})
	if l.holder != nil {
		t.run.conflicts.touch(t, l, false)
		t.reportLock(FailedUpdate, "finds held", l)
		return false
	}
	t.acquire(l)
	return true
}

func (t *Thread) acquire(l *location) {
	l.holder, t.time = t, max(t.time, l.freedAt)
	t.run.conflicts.touch(t, l, true)
	t.drainAll()
	t.now.join(l.released)
	t.reportLock(Update, "locks", l)
}

// Unlock frees the lock.
func (t *Thread) Unlock(addr unsafe.Pointer) {
	t.step()
	l := t.run.locate(Cell{addr: addr})
	if l.holder == nil {
		t.failf("T%d unlocks a lock that is free", t.id)
	}
	t.run.conflicts.touch(t, l, true)
	t.drainAll()
	l.holder, l.released, l.freedAt = nil, t.release(), t.time
	t.reportLock(Update, "unlocks", l)
}

func (t *Thread) reportLock(kind Kind, action string, l *location) {
	if trace := t.run.trace; trace != nil {
		t.note(action + " " + trace.name("lock", l.addr))
	}
	t.observe(kind, l.addr, 8)
}

// Sleep blocks until bell or done is closed, and reports whether it was bell. If both are, the schedule decides.
// It is no edge of happens-before.
func (t *Thread) Sleep(bell, done <-chan struct{}) (woken bool) {
	t.mayBlock("sleeps")
	t.stepWhen("a wake-up", func() bool { return closed(bell) || closed(done) })
	r := t.run
	r.conflicts.always(t)
	if r.timing != nil {
		t.time += int64(r.timing.Wake)
		t.step()
	}
	if closed(bell) && (!closed(done) || r.strategy.choose(r, either, 2) == 0) {
		t.note("is woken")
		return true
	}
	t.note("is cancelled")
	return false
}

// Wake is the step before the thread closes a bell.
func (t *Thread) Wake() {
	t.step()
	t.run.conflicts.always(t)
	t.drainAll()
	t.note("wakes a sleeper")
}

func closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
