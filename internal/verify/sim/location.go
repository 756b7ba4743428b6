//go:build shoalsim

package sim

import "unsafe"

// A location is what the simulator knows about an address: that of a cell, a lock or an element of plain memory.
type location struct {
	Cell
	released clock    // what a load of the visible value acquires
	buffered int      // stores to it that wait in buffers
	holder   *Thread  // of a lock
	freedAt  int64    // when a lock was last freed, for Timed
	recent   []access // for conflicts
	written  epoch    // the last plain write
	read     []epoch  // the plain reads since
}

// memory holds the locations of a run. That keeps their objects alive, so no address has two meanings in one run.
type memory struct {
	// table finds a location by open addressing, several times faster than a map. Its length is a power of two.
	table     []slot
	made      []*location
	used      int   // how many of made belong to this run
	snapshots clock // room for the clocks that releases leave behind
	heavy     clock // what happened before the heavy fences so far
}

type slot struct {
	addr  uintptr
	index int // in made
}

func (m *memory) forget() {
	if m.table == nil {
		m.table = make([]slot, 64)
	}
	clear(m.table)
	m.used, m.snapshots, m.heavy = 0, m.snapshots[:0], m.heavy[:0]
}

// find returns the slot that holds addr, or the free one that should.
func (m *memory) find(addr unsafe.Pointer) *slot {
	const golden = 0x9e3779b97f4a7c15
	for i := uint64(uintptr(addr)) * golden >> 32; ; i++ {
		if s := &m.table[i&uint64(len(m.table)-1)]; s.addr == uintptr(addr) || s.addr == 0 {
			return s
		}
	}
}

func (m *memory) locate(c Cell) *location {
	s := m.find(c.addr)
	if s.addr != 0 {
		return m.made[s.index]
	}
	if m.used == len(m.made) {
		m.made = append(m.made, new(location))
	}
	l := m.made[m.used]
	*l = location{Cell: c, recent: l.recent[:0], read: l.read[:0]}
	*s = slot{uintptr(c.addr), m.used}
	if m.used++; 4*m.used > len(m.table) {
		m.table = make([]slot, 2*len(m.table))
		for i, l := range m.made[:m.used] {
			*m.find(l.addr) = slot{uintptr(l.addr), i}
		}
	}
	return l
}
