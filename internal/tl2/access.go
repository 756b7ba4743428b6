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
		if version > t.snapshot {
			version = t.catchUpOrAbort(entry, version, earlier)
		}
		value := cell.load()
		again := lock.word.Load()
		if again == version {
			return value
		}
		version = again
	}
}

// catchUpOrAbort is catchUp for a read, which ends the attempt if that fails.
func (t *transaction) catchUpOrAbort(entry *read, version uint64, earlier int) uint64 {
	if t.priority {
		return awaitFree(entry.lock)
	}
	version, ok := t.catchUp(entry, version, earlier)
	if !ok {
		t.doomed = true
		panic(errConflict)
	}
	return version
}

// catchUp follows a look at a lock that found a version beyond the snapshot, after the given number of earlier reads.
// It returns the version that the lock had last, and whether the attempt may use it.
func (t *transaction) catchUp(entry *read, version uint64, earlier int) (_ uint64, ok bool) {
	for !t.accepts(version, entry.admitted) && !t.admit(entry, version, earlier) {
		if !t.advance(earlier) {
			return version, false
		}
		version = entry.lock.word.Load()
	}
	return version, true
}

// accepts reports whether a version is within the snapshot, or is the one that was admitted for its cell.
func (t *transaction) accepts(version, admitted uint64) bool {
	return version <= t.snapshot || version == admitted
}

// admit lets the attempt use a version beyond its snapshot, and reports whether it did. It does if the version lies
// before the next tick and the earlier reads still hold, since all were then current together. Few cells have such a
// version, so few reads pay for the check.
func (t *transaction) admit(entry *read, version uint64, earlier int) bool {
	if version != t.snapshot+1 || !t.unchanged(t.reads.entries[:earlier]) {
		return false
	}
	entry.admitted = version
	return true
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
		if entry = t.reads.add(cell, lock); len(t.reads.entries) > earlier {
			// Try to spare the commit from failing merely because the snapshot is older than a value never read.
			if version := lock.word.Load(); version > t.snapshot {
				t.catchUp(entry, version, earlier)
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
