package tl2

import (
	"math"
	"slices"
)

// A writeSet buffers the values that an attempt has set, of any type, without an allocation for each.
type writeSet struct {
	claims []claim // one for each cell
	// words has the values, one after the other. Of two for one cell, the later is current.
	words []word
	slack slack

	// The rest is for the alternatives of OrElse, and is empty outside them.
	tentative  bool
	floor      int32 // where the words of the innermost alternative begin; it leaves earlier ones as they are
	overwrites []overwrite
}

// A claim is a lock that the commit must take.
type claim struct {
	lock     *Lock
	admitted uint64 // as in the read set
	// replaced is what the lock held: a version and its flag, or the transaction's own mark if cells share it.
	replaced uint64
}

// fewestWrites makes the first arrays whole cache lines, which no other goroutine's set shares.
const fewestWrites = 16

func (s *writeSet) hasRoom(layout layout) bool {
	return len(s.claims) < cap(s.claims) && len(s.words)+len(layout) <= cap(s.words)
}

// prepare makes room for a new value of a cell, and notes what an undo would bring back.
func (s *writeSet) prepare(entry *read, layout layout) {
	if !s.hasRoom(layout) {
		s.grow(len(layout))
	}
	if s.tentative {
		s.overwrites = append(s.overwrites, overwrite{entry.cell, entry.written})
	}
}

func (s *writeSet) addClaim(entry *read) {
	n := len(s.claims)
	s.claims = s.claims[:n+1]
	s.claims[n].lock, s.claims[n].admitted = entry.lock, entry.admitted
}

// addWords adds the words for one value, and returns the index of the first.
func (s *writeSet) addWords(cell address, layout layout) int32 {
	first := len(s.words)
	s.words = s.words[:first+len(layout)]
	for i, isPointer := range layout {
		w := &s.words[first+i]
		w.home, w.isPointer = cell.word(i), isPointer
	}
	return int32(first)
}

// grow at least doubles the room, where append would copy a large set many times over.
func (s *writeSet) grow(words int) {
	s.claims = slices.Grow(s.claims, max(len(s.claims), fewestWrites))
	s.words = slices.Grow(s.words, max(len(s.words), words, fewestWrites))
	if cap(s.words) > math.MaxInt32 {
		panic("stm: a transaction has set more values than it can buffer: some thousand million words")
	}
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
