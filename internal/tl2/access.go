package tl2

import "errors"

// errConflict is the panic that ends a doomed attempt. Only a recover inside the function can see it.
var errConflict = errors.New("stm: this attempt conflicts with another transaction, and will run again")

// Get returns the value of the cell as the attempt sees it.
func Get[T any](tx *Tx, lock *Lock, cell *Cell[T]) T {
	t := tx.open()
	version := lock.word.Load()
	if entry := t.reads.add(cell.address(), lock); entry.written != unwritten {
		return unpack[T](t.writes.buffered(entry.written))
	}
	for {
		if version <= t.snapshot {
			if value := cell.load(); lock.word.Load() == version {
				return value
			}
		}
		version = t.awaitOrAbort(lock)
	}
}

// awaitOrAbort follows a read that failed. With priority it returns the lock's version once it is free. Without, it
// ends the attempt.
func (t *transaction) awaitOrAbort(lock *Lock) uint64 {
	if !t.priority {
		t.doomed = true
		panic(errConflict)
	}
	return awaitFree(lock)
}

// Set gives the cell a value, which others see once the attempt commits.
func Set[T any](tx *Tx, lock *Lock, cell *Cell[T], value T) {
	t := tx.open()
	entry := t.reads.add(cell.address(), lock)
	if entry.written == unwritten {
		entry.written = t.writes.add(entry.cell, lock, layoutOf[T]())
	}
	words, layout := t.writes.buffered(entry.written)
	pack(words, layout, value)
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
