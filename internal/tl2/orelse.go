package tl2

// An overwrite notes where a cell's value lay before an alternative wrote it.
type overwrite struct {
	cell    address
	written int32
}

// Try runs fn as one alternative of a choice, and reports whether it called Retry. Its writes are undone unless it
// returns nil without having done so. Its reads stay.
func Try(tx *Tx, fn func(*Tx) error) (retried bool, err error) {
	t := tx.open()
	if t.retrying { // the caller has recovered from a Retry, which no alternative may take for its own
		panic(errRetry)
	}
	before, keep := t.writes.beginAlternative(), false
	defer func() {
		if !keep {
			t.undo(before)
		}
		t.writes.endAlternative(before)
		if t.retrying && !t.doomed {
			_ = recover()
			t.retrying, retried, err = false, true, nil
		}
	}()
	if err = fn(tx); t.doomed {
		panic(errConflict) // again, since fn has recovered from it
	}
	keep = err == nil && !t.retrying
	return false, err
}

// A savepoint is the state of a write set at the start of an alternative.
type savepoint struct {
	claims, words, overwrites int
	floor                     int32
	tentative                 bool
}

func (s *writeSet) beginAlternative() savepoint {
	before := savepoint{len(s.claims), len(s.words), len(s.overwrites), s.floor, s.tentative}
	s.floor, s.tentative = int32(len(s.words)), true
	return before
}

// endAlternative leaves the overwrites to the enclosing alternative, which may yet be undone.
func (s *writeSet) endAlternative(before savepoint) {
	if s.floor, s.tentative = before.floor, before.tentative; !s.tentative {
		s.overwrites = emptied(s.overwrites)
	}
}

// undo takes back the writes since a savepoint.
func (t *transaction) undo(to savepoint) {
	s := &t.writes
	for i := len(s.overwrites) - 1; i >= to.overwrites; i-- {
		t.reads.add(s.overwrites[i].cell, nil).written = s.overwrites[i].written // which finds the entry
	}
	s.claims = truncate(s.claims, to.claims)
	s.words = truncate(s.words, to.words)
	s.overwrites = truncate(s.overwrites, to.overwrites)
}
