package tl2

import "slices"

// A writeSet buffers the values that an attempt has set, of any type, without an allocation for each.
type writeSet struct {
	claims []claim // one for each cell
	words  []word  // the values, one after the other
	slack  slack
}

// A claim is a lock that the commit must take.
type claim struct {
	lock     *Lock
	admitted uint64 // as in the read set
	// replaced is what the lock held before: a version, or the transaction's own mark if cells share the lock.
	replaced uint64
}

// fewestWrites makes the first arrays whole cache lines, which no other goroutine's set shares.
const fewestWrites = 16

// add makes room for the value of a cell that is not yet in the set, and returns the index of its first word.
func (s *writeSet) add(entry *read, layout layout) int {
	n, first := len(s.claims), len(s.words)
	if n == cap(s.claims) || first+len(layout) > cap(s.words) {
		s.grow(len(layout))
	}
	s.claims = s.claims[:n+1]
	s.claims[n].lock, s.claims[n].admitted = entry.lock, entry.admitted
	s.words = s.words[:first+len(layout)]
	for i, isPointer := range layout {
		w := &s.words[first+i]
		w.home, w.isPointer = entry.cell.word(i), isPointer
	}
	return first
}

// grow at least doubles the room, where append would copy a large set many times over.
func (s *writeSet) grow(words int) {
	s.claims = slices.Grow(s.claims, max(len(s.claims), fewestWrites))
	s.words = slices.Grow(s.words, max(len(s.words), words, fewestWrites))
}

func (s *writeSet) reset() {
	claims, words := s.claims, s.words
	for i := range claims {
		claims[i].lock = nil
	}
	for i := range words {
		words[i].home, words[i].pointer = address{}, nil
	}
	s.claims = s.claims[:0]
	s.words = s.words[:0]
	if s.slack.lasted(len(claims)+len(words), cap(claims)+cap(words)) {
		*s = writeSet{}
	}
}
