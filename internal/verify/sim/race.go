//go:build shoalsim

package sim

import "unsafe"

// A clock is a vector clock: for each thread, how many of its releases happen before now.
type clock []uint32

func (c *clock) join(other clock) {
	for len(*c) < len(other) {
		*c = append(*c, 0)
	}
	mine := *c
	for i, tick := range other {
		mine[i] = max(mine[i], tick)
	}
}

type clocks struct {
	now         clock
	fenced      clock // at the last full fence, which is all that a relaxed store releases
	lightFenced clock // at the last light fence, which a heavy fence acquires
}

// release returns a copy of the thread's clock that never changes, and moves the clock on.
func (t *Thread) release() clock {
	if t.run.timing != nil {
		return nil
	}
	m := &t.run.memory
	if cap(m.snapshots)-len(m.snapshots) < len(t.now) {
		m.snapshots = make(clock, 0, 1<<14)
	}
	start := len(m.snapshots)
	m.snapshots = append(m.snapshots, t.now...)
	t.now[t.id]++
	return m.snapshots[start:len(m.snapshots):len(m.snapshots)]
}

// An epoch is the moment of a plain access. The zero epoch is before everything.
type epoch struct {
	thread, step int
	tick         uint32
}

func (e epoch) before(c clock) bool { return e.tick == 0 || e.thread < len(c) && e.tick <= c[e.thread] }

// Plain checks a Read or Write of count elements of the given size. It is not a step: whether two accesses race does
// not depend on where between their threads' steps they lie.
func (t *Thread) Plain(kind Kind, first unsafe.Pointer, size uintptr, count int) {
	r := t.run
	if size == 0 || count == 0 || r.over {
		return
	}
	if r.timing != nil {
		t.observe(kind, first, size*uintptr(count))
		return
	}
	now := epoch{thread: t.id, step: r.steps, tick: t.now[t.id]}
	for i := range uintptr(count) {
		l := r.locate(Cell{addr: unsafe.Add(first, i*size)})
		if r.trace != nil {
			r.trace.plain(t, kind, l.addr)
		}
		t.mustFollow(kind, Write, l.written)
		if kind == Read {
			l.noteRead(now)
			continue
		}
		for _, read := range l.read {
			t.mustFollow(kind, Read, read)
		}
		l.written, l.read = now, l.read[:0]
	}
	t.observe(kind, first, size*uintptr(count))
}

func (l *location) noteRead(now epoch) {
	for i, read := range l.read {
		if read.thread == now.thread {
			l.read[i] = now
			return
		}
	}
	l.read = append(l.read, now)
}

func (t *Thread) mustFollow(kind, earlierKind Kind, earlier epoch) {
	if !earlier.before(t.now) {
		t.failf("data race: nothing orders T%d's %v in step %d after T%d's %v in step %d",
			t.id, kind, t.run.steps, earlier.thread, earlierKind, earlier.step)
	}
}
