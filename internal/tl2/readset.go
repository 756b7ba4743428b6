package tl2

import (
	"math"
	"math/bits"
)

// A readSet holds each cell that an attempt touched once, in the order of first touch. Written cells are in it too,
// so one search serves both to avoid a duplicate and to find the attempt's own write.
type readSet struct {
	entries []read // its capacity is len(slots)/slotsPerEntry
	// slots is a hash table with linear probing, in which base+i stands for entries[i], and less than base for a free
	// slot. So raising base empties it, whatever its size.
	slots []uint32
	base  uint32
	shift uint8 // turns a hash into a slot
	slack slack
}

type read struct {
	cell     address
	lock     *Lock
	admitted uint64 // a version beyond the snapshot that the attempt has used, or 0
	written  int32  // where its value starts in the write set
	fetched  bool   // the attempt has read the shared value, and not just written it
	reserved bool   // the attempt watches the lock as a holder
}

const (
	unwritten = -1
	// slotsPerEntry keeps the table sparse, since each collision is a mispredicted branch.
	slotsPerEntry = 4
	fewestSlots   = 256
	// lastBase leaves room above base for more entries than fit in memory.
	lastBase = math.MaxUint32 / 2
)

// add returns the entry of a cell, which is valid until the next call.
func (s *readSet) add(cell address, lock *Lock) *read {
	slot := cell.hash() >> (s.shift % 64)
	for ; s.slots[slot] >= s.base; slot = (slot + 1) & uint64(len(s.slots)-1) {
		if entry := &s.entries[s.slots[slot]-s.base]; entry.cell == cell {
			return entry
		}
	}
	n := len(s.entries)
	if n == cap(s.entries) {
		s.resize(2 * len(s.slots))
		return s.add(cell, lock)
	}
	s.slots[slot] = s.base + uint32(n)
	s.entries = s.entries[:n+1]
	entry := &s.entries[n]
	entry.cell, entry.lock, entry.admitted = cell, lock, 0
	entry.written, entry.fetched, entry.reserved = unwritten, false, false
	return entry
}

// latest returns the last entry, or nil.
func (s *readSet) latest() *read {
	if len(s.entries) == 0 {
		return nil
	}
	return &s.entries[len(s.entries)-1]
}

// resize moves the entries to a table whose size is a power of two.
func (s *readSet) resize(slots int) {
	old := s.entries
	*s = readSet{
		entries: make([]read, 0, slots/slotsPerEntry),
		slots:   make([]uint32, slots),
		base:    1,
		shift:   uint8(64 - bits.TrailingZeros(uint(slots))),
	}
	for _, entry := range old {
		*s.add(entry.cell, entry.lock) = entry
	}
}

func (s *readSet) reset() {
	entries, used := s.entries, len(s.entries)
	for i := range entries {
		entries[i].cell, entries[i].lock = address{}, nil
	}
	s.entries = s.entries[:0]
	s.base += uint32(used)
	switch {
	case s.slack.lasted(used, cap(s.entries)):
		s.resize(fewestSlots)
	case s.base > lastBase:
		s.resize(len(s.slots))
	}
}
