package tl2

// commit makes all of the attempt's writes visible, or none, and reports which.
func (t *transaction) commit() bool {
	claims := t.writes.claims
	if len(claims) == 0 {
		return true
	}
	if t.mustGiveWay() { // or a stream of commits that lock and give up could keep the holder of priority waiting
		return false
	}
	for i := range claims {
		if c := &claims[i]; !t.tryAcquire(c) && !t.acquireHeld(c) {
			restore(claims[:i])
			return false
		}
	}
	// The locks must precede this look at the flag: then a transaction that raises the flag unseen waits for them.
	if t.mustGiveWay() || !t.stillValid() {
		restore(claims)
		return false
	}
	version, now := t.stamp()
	publish(t.writes.words)
	// The release keeps each unlock behind the stores of the values.
	for i := range claims {
		if c := &claims[i]; c.replaced < held {
			c.lock.word.StoreRelease(version)
		}
	}
	t.snapshot = now
	return true
}

// tryAcquire takes a lock if it is free, and has a version that the attempt may use.
func (t *transaction) tryAcquire(c *claim) bool {
	c.replaced = c.lock.word.Load()
	return t.accepts(c.replaced, c.admitted) && c.lock.word.CompareAndSwap(c.replaced, t.mark)
}

// acquireHeld follows a tryAcquire that failed. Only priority waits for a lock, so the order of locking is free.
func (t *transaction) acquireHeld(c *claim) bool {
	if c.replaced == t.mark {
		return true // an earlier claim shares the lock
	}
	for t.priority {
		if awaitFree(c.lock); t.tryAcquire(c) {
			return true
		}
	}
	return false
}

// restore unlocks without having written.
func restore(claims []claim) {
	for i := range claims {
		if c := &claims[i]; c.replaced < held {
			c.lock.word.StoreRelease(c.replaced)
		}
	}
}

// stillValid reports, once all locks are held, whether all that the attempt read is unchanged.
func (t *transaction) stillValid() bool {
	allLocked := len(t.reads.entries) == len(t.writes.claims)
	return t.priority || allLocked || t.unchanged(t.reads.entries)
}

// unchanged reports whether no other transaction has written the cells since the attempt met them, or is about to.
func (t *transaction) unchanged(reads []read) bool {
	for i := range reads {
		if version := reads[i].lock.word.Load(); !t.accepts(version, reads[i].admitted) && version != t.mark {
			return false
		}
	}
	return true
}
