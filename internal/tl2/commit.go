package tl2

// commit makes all of the attempt's writes visible, or none, and reports which.
func (t *transaction) commit() bool {
	writes := t.writes.entries
	if len(writes) == 0 {
		return true
	}
	if t.mustGiveWay() { // or a stream of commits that lock and give up could keep the holder of priority waiting
		return false
	}
	for i := range writes {
		if !t.acquire(&writes[i]) {
			restore(writes[:i])
			return false
		}
	}
	now := global.clock.Add(1)
	// The clock must advance before this look at the flag: then a transaction that raises the flag unseen has a
	// snapshot that includes this commit.
	if t.mustGiveWay() || !t.stillValid(now) {
		restore(writes)
		return false
	}
	t.writes.publish()
	// The release keeps each unlock behind the stores of the values.
	for i := range writes {
		if w := &writes[i]; w.replaced < held {
			w.lock.word.StoreRelease(now)
		}
	}
	t.snapshot = now
	return true
}

// acquire takes the lock of a write, if its version is within the snapshot. Only priority waits for a lock, so the
// order of locking does not matter.
func (t *transaction) acquire(w *write) bool {
	for w.replaced = w.lock.word.Load(); w.replaced != t.mark; w.replaced = awaitFree(w.lock) {
		if w.replaced <= t.snapshot && w.lock.word.CompareAndSwap(w.replaced, t.mark) {
			return true
		}
		if !t.priority {
			return false
		}
	}
	return true // an earlier write shares the lock
}

// restore unlocks without having written.
func restore(writes []write) {
	for i := range writes {
		if w := &writes[i]; w.replaced < held {
			w.lock.word.StoreRelease(w.replaced)
		}
	}
}

// stillValid reports whether all that the attempt read is unchanged at the time now.
func (t *transaction) stillValid(now uint64) bool {
	nobodyCommitted := t.priority || now == t.snapshot+1
	allLocked := len(t.reads.entries) == len(t.writes.entries)
	return nobodyCommitted || allLocked || t.unchanged(t.reads.entries)
}

// unchanged reports whether no other transaction has written the cells since the snapshot, or is about to.
func (t *transaction) unchanged(reads []read) bool {
	for i := range reads {
		if version := reads[i].lock.word.Load(); version > t.snapshot && version != t.mark {
			return false
		}
	}
	return true
}
