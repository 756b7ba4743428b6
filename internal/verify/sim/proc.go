//go:build shoalsim

package sim

import (
	"fmt"
	"slices"
	"unsafe"
)

// A proc is a P. Threads compete for one only when they pin themselves.
type proc struct {
	pinned bool
	left   Trail // by the thread that was last pinned here
}

// A Trail is all that a thread had done at some moment. It is how the runtime's own hand-overs order memory.
type Trail struct {
	thread   *Thread
	issued   int
	released clock
}

// Leave returns the thread's trail so far. It is not a step.
func (t *Thread) Leave() Trail {
	t.compilerBarrier()
	return Trail{thread: t, issued: t.issued, released: t.release()}
}

// Follow lets t see all of a trail. It is not a step.
func (t *Thread) Follow(trail Trail) {
	if u := trail.thread; u != nil && u != t {
		u.drainWhile(func(s *store) bool { return s.number <= trail.issued })
	}
	t.now.join(trail.released)
}

func (p proc) free() bool { return !p.pinned }

// procTable stands for all Ps in the search for conflicts.
func (r *run) procTable() *location { return r.locate(Cell{addr: unsafe.Pointer(&r.procs)}) }

// Procs returns the number of Ps.
func (t *Thread) Procs() int {
	t.step()
	t.run.conflicts.touch(t, t.run.procTable(), false)
	return len(t.run.procs)
}

// Proc returns the thread's P, which may change from one call to the next, and excludes nobody.
func (t *Thread) Proc() int {
	n := t.Procs()
	if n > 1 {
		t.proc += t.run.strategy.choose(t.run, migrate, n)
	}
	t.proc %= n
	return t.proc
}

// Pin keeps other threads off the P that it returns. If the thread's own is taken, it moves to the next free one.
func (t *Thread) Pin() int {
	r := t.run
	if t.pins > 0 {
		t.pins++
		return t.proc
	}
	r.conflicts.mark(t, r.procTable(), true)
	t.stepWhen("a P", func() bool { return slices.ContainsFunc(r.procs, proc.free) })
	r.conflicts.touch(t, r.procTable(), true)
	n := len(r.procs)
	if n > 1 {
		t.proc += r.strategy.choose(r, migrate, n)
	}
	for t.proc %= n; r.procs[t.proc].pinned; {
		t.proc = (t.proc + 1) % n
	}
	t.Follow(r.procs[t.proc].left)
	t.pins, r.procs[t.proc].pinned = 1, true
	if r.trace != nil {
		t.note(fmt.Sprintf("pins to P%d", t.proc))
	}
	return t.proc
}

// Unpin undoes Pin.
func (t *Thread) Unpin() {
	if t.pins == 0 {
		t.failf("T%d unpins without being pinned", t.id)
	}
	if t.pins == 1 {
		t.step()
		t.run.conflicts.touch(t, t.run.procTable(), true)
		t.run.procs[t.proc] = proc{left: t.Leave()}
		t.note("unpins")
	}
	t.pins--
}
