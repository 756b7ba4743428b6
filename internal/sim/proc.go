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
	// last is the thread that was last pinned here. It had issued that many stores when it left.
	last     *Thread
	issued   int
	released clock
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

// SetProcs changes the number of Ps once no thread is pinned, as runtime.GOMAXPROCS does. It is for scenarios.
func SetProcs(n int) {
	t := self()
	r := t.run
	t.mayBlock("changes the number of Ps")
	r.conflicts.mark(t, r.procTable(), true)
	t.stepWhen("all threads to unpin", func() bool {
		return !slices.ContainsFunc(r.procs, func(p proc) bool { return p.pinned })
	})
	r.conflicts.touch(t, r.procTable(), true)
	for i := range r.procs {
		t.inherit(&r.procs[i])
	}
	r.procs = slices.Repeat([]proc{{released: t.release()}}, n)
	t.note(fmt.Sprintf("sets the number of Ps to %d", n))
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
	t.inherit(&r.procs[t.proc])
	t.pins, r.procs[t.proc].pinned = 1, true
	if r.trace != nil {
		t.note(fmt.Sprintf("pins to P%d", t.proc))
	}
	return t.proc
}

// inherit lets t see what was done on p, as a real switch of goroutines does.
func (t *Thread) inherit(p *proc) {
	if p.last != nil && p.last != t {
		p.last.drainWhile(func(s *store) bool { return s.number <= p.issued })
	}
	t.now.join(p.released)
}

// Unpin undoes Pin.
func (t *Thread) Unpin() {
	if t.pins == 0 {
		t.failf("T%d unpins without being pinned", t.id)
	}
	if t.pins == 1 {
		t.step()
		t.compilerBarrier()
		t.run.conflicts.touch(t, t.run.procTable(), true)
		t.run.procs[t.proc] = proc{last: t, issued: t.issued, released: t.release()}
		t.note("unpins")
	}
	t.pins--
}
