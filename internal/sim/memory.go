//go:build shoalsim

package sim

import "unsafe"

// A location is what the simulator knows about an address: that of a cell, a lock or an element of plain memory.
type location struct {
	Cell
	released clock    // what a load of the visible value acquires
	buffered int      // stores to it that wait in buffers
	holder   *Thread  // of a lock
	recent   []access // for conflicts
	written  epoch    // the last plain write
	read     []epoch  // the plain reads since
}

// memory holds the locations of a run. That keeps their objects alive, so no address has two meanings in one run.
type memory struct {
	locations map[unsafe.Pointer]*location
	made      []*location // the first len(locations) are in use
	snapshots clock       // room for the clocks that releases leave behind
	heavy     clock       // what happened before the heavy fences so far
}

func (m *memory) reset() {
	if m.locations == nil {
		m.locations = make(map[unsafe.Pointer]*location)
	}
	clear(m.locations)
	m.snapshots, m.heavy = m.snapshots[:0], m.heavy[:0]
}

func (m *memory) locate(c Cell) *location {
	if l := m.locations[c.addr]; l != nil {
		return l
	}
	n := len(m.locations)
	if n == len(m.made) {
		m.made = append(m.made, new(location))
	}
	l := m.made[n]
	*l = location{Cell: c, recent: l.recent[:0], read: l.read[:0]}
	m.locations[c.addr] = l
	return l
}

// Load returns the thread's own latest buffered store to c, or else the visible value.
func (t *Thread) Load(c Cell) Value {
	t.step()
	l := t.run.locate(c)
	t.run.conflicts.touch(t, l, false)
	t.loaded = t.issued
	var v Value
	if i := t.lastTo(l); i >= 0 {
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
	locations, size := make([]*location, 0, 2), uintptr(0)
	for _, c := range cells {
		l := r.locate(c)
		t.settle(l)
		t.drain(t.lastTo(l))
		t.now.join(l.released)
		locations, size = append(locations, l), size+c.size()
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
	t.observe(kind, cells[0].addr, size)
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
	if observe := t.run.cfg.Observe; observe != nil {
		observe(Access{Thread: t.id, Kind: kind, Addr: uintptr(addr), Size: size})
	}
}
