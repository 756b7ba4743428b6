//go:build shoalsim

package sim

import "slices"

const (
	// bufferSize is about that of a real core. The oldest store makes room for a new one.
	bufferSize = 64
	// maxMisses is how often other threads can miss one store, so that a loop which waits for it ends.
	maxMisses = 16
)

// A buffer holds the stores that only their own thread can see yet.
//
// Nobody can tell when a store arrives until another thread uses its word. So the choice is put off until then,
// which spares the search every order of drains that makes no difference.
type buffer struct {
	stores []store // oldest first
	// issued counts the thread's stores. barrier and loaded are its values at the last compiler barrier and load.
	issued, barrier, loaded int
	// committing is set while a store waits for those of others, which therefore cannot wait for it.
	committing bool
}

type store struct {
	to       *location
	value    Value
	released clock
	relaxed  bool
	number   int // the value of issued
	misses   int // how often it was held back from another thread
}

func (b *buffer) compilerBarrier() { b.barrier = b.issued }

// sunk reports whether the compiler may have moved s below a load, so that it has not reached the processor yet.
func (b *buffer) sunk(s *store) bool { return b.barrier < s.number && s.number <= b.loaded }

func (b *buffer) last(match func(*store) bool) int {
	i := len(b.stores) - 1
	for i >= 0 && !match(&b.stores[i]) {
		i--
	}
	return i
}

func (b *buffer) firstTo(l *location) int {
	return slices.IndexFunc(b.stores, func(s store) bool { return s.to == l })
}

func (b *buffer) lastTo(l *location) int { return b.last(func(s *store) bool { return s.to == l }) }
func (b *buffer) lastRelease() int       { return b.last(func(s *store) bool { return !s.relaxed }) }
func (b *buffer) lastHeld() int          { return b.last(func(s *store) bool { return s.misses > 0 }) }

func (t *Thread) issue(s store) {
	if len(t.stores) == bufferSize {
		t.drain(0)
	}
	t.issued++
	s.number = t.issued
	s.to.buffered++
	t.stores = append(t.stores, s)
}

// forwarded returns the index of the buffered store that a load of l returns, or -1 if it goes to memory. If another
// thread has a store to l waiting too, the thread's own may have arrived and been overwritten.
func (t *Thread) forwarded(l *location) int {
	i, r := t.lastTo(l), t.run
	rival := func(u *Thread) bool { return u != t && u.lastTo(l) >= 0 }
	if i >= 0 && l.buffered > 1 && slices.ContainsFunc(r.threads, rival) && r.strategy.choose(r, either, 2) == 1 {
		t.drain(i)
		return -1
	}
	return i
}

// settle decides which of the other threads' stores to l arrive before t uses it.
func (t *Thread) settle(l *location) {
	for _, u := range t.run.threads {
		if l.buffered == 0 {
			return
		}
		for u != t {
			i := u.firstTo(l)
			if i < 0 || t.misses(u, &u.stores[i]) {
				break
			}
			u.drain(i)
		}
	}
}

// misses decides whether u's store stays hidden from t.
func (t *Thread) misses(u *Thread, s *store) bool {
	r, d := t.run, delay
	if s.misses > 0 {
		d = prolong
	}
	if s.misses == maxMisses || r.strategy.choose(r, d, 2) == 0 {
		return false
	}
	s.misses++
	if r.trace != nil {
		r.trace.miss(t, u, s)
	}
	return true
}

// drain makes store i visible, with all that must arrive before it. It does nothing if i is negative.
func (t *Thread) drain(i int) {
	if i < 0 {
		return
	}
	s := t.stores[i]
	if !t.run.cfg.Weak || !s.relaxed {
		t.drainWhile(func(earlier *store) bool { return earlier.number <= s.number })
		return
	}
	t.drain(t.last(func(earlier *store) bool { return earlier.to == s.to && earlier.number < s.number }))
	t.commit(&s)
	t.stores = slices.DeleteFunc(t.stores, func(other store) bool { return other.number == s.number })
}

func (t *Thread) drainWhile(due func(*store) bool) {
	n := 0
	for ; n < len(t.stores) && due(&t.stores[n]); n++ {
		t.commit(&t.stores[n])
	}
	t.stores = t.stores[:copy(t.stores, t.stores[n:])]
}

func (t *Thread) drainAll() {
	if len(t.stores) > 0 {
		t.drainWhile(func(*store) bool { return true })
	}
}

// drainHeld lets time pass: the stores that were held back arrive.
func (r *run) drainHeld() {
	for _, t := range r.threads {
		t.drain(t.lastHeld())
	}
}

// commit makes s visible, perhaps after stores to the same word that wait in other buffers.
func (t *Thread) commit(s *store) {
	r := t.run
	if s.to.buffered > 1 {
		t.committing = true
		for _, u := range r.threads {
			for !u.committing && u.firstTo(s.to) >= 0 && r.strategy.choose(r, either, 2) == 1 {
				u.drain(u.firstTo(s.to))
			}
		}
		t.committing = false
	}
	s.to.set(s.value)
	s.to.released = s.released
	s.to.buffered--
	r.conflicts.touch(r.current, s.to, true)
}
