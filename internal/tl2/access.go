package tl2

import "errors"

// errConflict is the panic that ends a doomed attempt. Only a recover inside the function can see it.
var errConflict = errors.New("stm: this attempt conflicts with another transaction, and will run again")

// Get returns the value of the cell as the attempt sees it.
func Get[T any](tx *Tx, lock *Lock, cell *Cell[T]) T {
	t := tx.open()
	version, earlier := lock.word.Load(), len(t.reads.entries)
	entry := t.reads.add(cell.address(), lock)
	if entry.written != unwritten {
		return unpack[T](t.writes.words[entry.written:])
	}
	for {
		if version <= t.snapshot || t.admit(entry, version, earlier) {
			if value := cell.load(); lock.word.Load() == version {
				return value
			}
		}
		version = t.retryOrAbort(lock, earlier)
	}
}

// admit reports whether the attempt may use a version beyond its snapshot, after the given number of earlier reads.
// It may if the version lies before the next tick and those reads still hold, since all were then current together.
// Few cells have such a version, so few reads pay for the check.
func (t *transaction) admit(entry *read, version uint64, earlier int) bool {
	if version != t.snapshot+1 || version != entry.admitted && !t.unchanged(t.reads.entries[:earlier]) {
		return false
	}
	entry.admitted = version
	return true
}

// retryOrAbort follows a read that failed, after the given number of earlier ones. It returns the lock's word for
// another try, or ends the attempt.
func (t *transaction) retryOrAbort(lock *Lock, earlier int) uint64 {
	switch {
	case t.priority:
		return awaitFree(lock)
	case t.advance(earlier):
		return lock.word.Load()
	}
	t.doomed = true
	panic(errConflict)
}

// advance moves the snapshot to the present if the earlier reads still hold, and reports whether it did. It tries
// once per attempt, so that the cost of a read does not grow with their number.
func (t *transaction) advance(earlier int) bool {
	if t.advanced {
		return false
	}
	t.advanced = true
	now := global.clock.Load() // before the check, so that the check sees every commit up to now
	if !t.unchanged(t.reads.entries[:earlier]) {
		return false
	}
	t.snapshot = now
	return true
}

// Set gives the cell a value, which others see once the attempt commits.
func Set[T any](tx *Tx, lock *Lock, cell *Cell[T], value T) {
	t := tx.open()
	first := t.write(lock, cell.address(), typeOf[T]())
	pack(t.writes.words[first:], value)
}

// write returns where the value of a cell starts in the write set.
func (t *transaction) write(lock *Lock, cell address, kind cellType) int {
	entry := t.reads.latest() // most often a write follows the read of its cell
	if entry == nil || entry.cell != cell {
		earlier := len(t.reads.entries)
		entry = t.reads.add(cell, lock)
		// Try to spare the commit from failing merely because the snapshot is older than a value that was never read.
		if version := lock.word.Load(); len(t.reads.entries) > earlier && version > t.snapshot {
			if !t.admit(entry, version, earlier) && t.advance(earlier) {
				t.admit(entry, lock.word.Load(), earlier)
			}
		}
	}
	if entry.written == unwritten {
		if t.lastType.id != kind.id() {
			t.lastType = kind.lookUp()
		}
		entry.written = t.writes.add(entry, t.lastType.layout)
	}
	return entry.written
}

// loadTries is how often Load looks before it turns into a transaction, which can get priority.
const loadTries = 4

// Load returns the value of the cell, outside a transaction. It needs no snapshot: a commit holds all its locks from
// before it takes effect until it has written, so a free cell is up to date.
func Load[T any](lock *Lock, cell *Cell[T]) T {
	for try := range loadTries {
		if version := lock.word.Load(); version < held {
			if value := cell.load(); lock.word.Load() == version {
				return value
			}
		}
		backOff(try)
	}
	return loadContended(lock, cell)
}

func loadContended[T any](lock *Lock, cell *Cell[T]) (value T) {
	_ = Run(func(tx *Tx) error { // the function returns no error
		value = Get(tx, lock, cell)
		return nil
	})
	return value
}
