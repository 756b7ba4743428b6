package tl2

import "slices"

// A writeSet buffers the values that an attempt has set, of any type, without an allocation for each.
type writeSet struct {
	entries []write
	words   []word // the values, one after the other
	slack   slack
}

type write struct {
	cell   address
	lock   *Lock
	layout layout
	first  int // where its value starts in words
	// replaced is what the lock held before this write took it: a version, or the transaction's own mark.
	replaced uint64
}

// fewestWrites makes the first arrays whole cache lines, which no other goroutine's set shares.
const fewestWrites = 16

// add makes room for the value of a cell that is not yet in the set, and returns its index.
func (s *writeSet) add(cell address, lock *Lock, layout layout) int {
	n, first := len(s.entries), len(s.words)
	end := first + len(layout)
	if n == cap(s.entries) || end > cap(s.words) {
		s.entries = slices.Grow(s.entries, fewestWrites)
		s.words = slices.Grow(s.words, max(len(layout), fewestWrites))
	}
	s.entries, s.words = s.entries[:n+1], s.words[:end]
	w := &s.entries[n]
	w.cell, w.lock, w.layout, w.first = cell, lock, layout, first
	return n
}

// buffered returns the value of the i-th write.
func (s *writeSet) buffered(i int) ([]word, layout) {
	w := &s.entries[i]
	return s.words[w.first:][:len(w.layout)], w.layout
}

// publish stores each value in its cell. The caller holds their locks.
func (s *writeSet) publish() {
	for i := range s.entries {
		s.entries[i].cell.store(s.buffered(i))
	}
}

func (s *writeSet) reset() {
	if s.slack.lasted(len(s.entries)+len(s.words), cap(s.entries)+cap(s.words)) {
		*s = writeSet{}
	}
	for i := range s.entries {
		s.entries[i].cell, s.entries[i].lock = address{}, nil
	}
	for i := range s.words {
		s.words[i].pointer = nil
	}
	s.entries, s.words = s.entries[:0], s.words[:0]
}
