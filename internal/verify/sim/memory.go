//go:build shoalsim

package sim

import "unsafe"

// Load returns the thread's own latest buffered store to c, or else the visible value.
func (t *Thread) Load(c Cell) Value {
	t.step()
	if t.run.timing != nil {
		t.observe(Load, c.addr, c.size())
		return c.get()
	}
	l := t.run.locate(c)
	t.run.conflicts.touch(t, l, false)
	t.loaded = t.issued
	var v Value
	if i := t.forwarded(l); i >= 0 {
		v = t.stores[i].value
	} else {
		t.settle(l)
		t.now.join(l.released)
		v = c.get()
	}
	t.report(Load, c, v)
	return v
}

// Store makes a store of the given kind: Store, StoreRelease or StoreRelaxed.
func (t *Thread) Store(kind Kind, c Cell, v Value) {
	t.step()
	if t.run.timing != nil {
		t.observe(kind, c.addr, c.size())
		c.set(v)
		return
	}
	l := t.run.locate(c)
	t.run.conflicts.touch(t, l, true)
	t.settle(l)
	t.report(kind, c, v)
	s := store{to: l, value: v, released: t.fenced, relaxed: kind == StoreRelaxed}
	if !s.relaxed {
		s.released = t.release()
	}
	t.issue(s)
	if kind == Store {
		t.drainAll()
	}
}

// Update makes a read-modify-write of one cell or of adjacent ones. change does it on the cells themselves, and
// reports false if it is a compare-and-swap that failed.
func (t *Thread) Update(change func() bool, cells ...Cell) bool {
	t.step()
	r := t.run
	locations, first, size := make([]*location, 0, 2), cells[0].addr, uintptr(0)
	for _, c := range cells {
		l := r.locate(c)
		t.settle(l)
		t.drain(t.lastTo(l))
		t.now.join(l.released)
		locations, size = append(locations, l), size+c.size()
		if uintptr(c.addr) < uintptr(first) {
			first = c.addr
		}
	}
	kind := FailedUpdate
	if change() {
		kind = Update
	}
	if kind == Update || !r.cfg.Weak {
		t.drainAll()
	} else {
		t.drain(t.lastRelease())
	}
	for _, l := range locations {
		r.conflicts.touch(t, l, kind == Update)
		if kind == Update {
			l.released = t.release()
		}
		if r.trace != nil {
			r.trace.access(t, kind, l.Cell, l.get())
		}
	}
	t.observe(kind, first, size)
	return kind == Update
}

// FullFence drains the thread's buffer.
func (t *Thread) FullFence() {
	t.step()
	t.note("full fence")
	t.drainAll()
	t.fenced = t.release()
	t.observe(FullFence, nil, 0)
}

// LightFence puts the thread's earlier stores within reach of a heavy fence. It is not a step.
func (t *Thread) LightFence() {
	t.compilerBarrier()
	t.now.join(t.run.heavy)
	t.lightFenced = t.release()
}

// HeavyFenceReady reports the opposite of Config.NoHeavyFence.
func (t *Thread) HeavyFenceReady() bool { return !t.run.cfg.NoHeavyFence }

// HeavyFence drains the buffers of all threads, up to a store that the compiler may have moved.
func (t *Thread) HeavyFence() {
	r := t.run
	t.mayBlock("makes a heavy fence, which may stop the world,")
	t.step()
	t.note("heavy fence")
	r.conflicts.always(t)
	r.result.HeavyFences++
	t.drainAll()
	for _, u := range r.threads {
		u.drainWhile(func(s *store) bool { return !u.sunk(s) })
		t.now.join(u.lightFenced)
	}
	t.fenced = t.release()
	r.heavy.join(t.fenced)
	t.observe(HeavyFence, nil, 0)
}

func (t *Thread) report(kind Kind, c Cell, v Value) {
	if t.run.trace != nil {
		t.run.trace.access(t, kind, c, v)
	}
	t.observe(kind, c.addr, c.size())
}

func (t *Thread) observe(kind Kind, addr unsafe.Pointer, size uintptr) {
	if len(t.run.reach.missing) > 0 && kind.changesWord() {
		t.run.reach.visit()
	}
	access := Access{Thread: t.id, Kind: kind, Addr: uintptr(addr), Size: size}
	if observe := t.run.cfg.Observe; observe != nil {
		observe(access)
	}
	if timing := t.run.timing; timing != nil {
		t.time += int64(timing.Access(access))
	}
}
