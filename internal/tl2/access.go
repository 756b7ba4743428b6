package tl2

import "errors"

// errConflict is the panic that ends a doomed attempt. Only a recover inside the function can see it.
var errConflict = errors.New("stm: this attempt conflicts with another transaction, and will run again")

// Get returns the value of the cell as the attempt sees it.
func Get[T any](tx *Tx, lock *Lock, cell *Cell[T]) T {
	t := tx.open()
	version, earlier := lock.version(), len(t.reads.entries)
	entry := t.reads.add(cell.address(), lock)
	if entry.written != unwritten {
		return unpack[T](t.writes.words[entry.written:])
	}
	entry.fetched = true
	for {
		if version >= t.horizon {
			version = t.catchUpOrAbort(entry, version, earlier)
		}
		value := cell.load()
		again := lock.version()
		if again == version {
			return value
		}
		version = again
	}
}

// catchUpOrAbort is catchUp for a read, which ends the attempt if that fails.
func (t *transaction) catchUpOrAbort(entry *read, version uint64, earlier int) uint64 {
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
	if t.hasPriority() {
		return t.reserve(entry)
	}
	for !t.accepts(version, entry.admitted) && !t.admit(entry, version, earlier) {
		if !t.advance(earlier) {
			return version, false
		}
		version = entry.lock.version()
	}
	return version, true
}

// accepts reports whether a version is within the snapshot, or is the one that was admitted for its cell.
func (t *transaction) accepts(version, admitted uint64) bool {
	return version < t.horizon || version == admitted
}

// admit lets the attempt use a version beyond its snapshot, and reports whether it did. It does if the version lies
// before the next tick and the earlier reads still hold, since all were then current together. Few cells have such a
// version, so few reads pay for the check.
func (t *transaction) admit(entry *read, version uint64, earlier int) bool {
	if version != t.horizon || !t.unchanged(t.reads.entries[:earlier]) {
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
	now := present() // before the check, so that the check sees every commit up to now
	if !t.unchanged(t.reads.entries[:earlier]) {
		return false
	}
	t.horizon = now
	return true
}

// Set gives the cell a value, which others see once the attempt commits.
func Set[T any](tx *Tx, lock *Lock, cell *Cell[T], value T) {
	t := tx.open()
	first := t.write(lock, cell.address(), typeOf[T]())
	pack(t.writes.words[first:], value)
}

// write returns where the value of a cell starts in the write set.
func (t *transaction) write(lock *Lock, cell address, kind cellType) int32 {
	entry := t.reads.latest() // most often a write follows the read of its cell
	if entry == nil || entry.cell != cell {
		entry = t.touch(lock, cell)
	}
	s := &t.writes
	if entry.written >= s.floor {
		return entry.written
	}
	// The cell is unwritten, or holds a value that an undo may bring back.
	if t.lastType.id != kind.id() || s.tentative || !s.hasRoom(t.lastType.layout) {
		t.lastType = kind.lookUp()
		s.prepare(entry, t.lastType.layout)
	}
	if entry.written == unwritten {
		s.addClaim(entry)
	}
	entry.written = s.addWords(entry.cell, t.lastType.layout)
	return entry.written
}

// touch returns the entry of a cell that is about to be written.
func (t *transaction) touch(lock *Lock, cell address) *read {
	earlier := len(t.reads.entries)
	entry := t.reads.add(cell, lock)
	if len(t.reads.entries) > earlier {
		// Try to spare the commit from failing merely because the snapshot is older than a value that was never read.
		if version := lock.version(); version >= t.horizon {
			t.catchUp(entry, version, earlier)
		}
	}
	return entry
}

// loadTries is how often Load looks before it turns into a transaction, which can get priority.
const loadTries = 4

// Load returns the value of the cell, outside a transaction. It needs no snapshot: a commit holds all its locks from
// before it takes effect until it has written, so a free cell is up to date.
func Load[T any](lock *Lock, cell *Cell[T]) T {
	for try := range loadTries {
		if version := lock.version(); version < held {
			if value := cell.load(); lock.version() == version {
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
