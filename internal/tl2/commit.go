package tl2

// commit makes all of the attempt's writes visible, or none, and reports which.
func (t *transaction) commit() bool {
	claims := t.writes.claims
	if len(claims) == 0 {
		return true
	}
	for i := range claims {
		if c := &claims[i]; !t.tryAcquire(c) && !t.acquireSlowly(c) {
			restore(claims[:i])
			return false
		}
	}
	// The locks must precede this load: then a holder that counts itself unseen waits for them. A commit with priority
	// always meets flags, its own.
	askAll := global.unflagged.Load() != 0
	mayBeWatched := askAll || t.metFlag
	// The holders come before the reads, or one could commit and leave between the two checks, unseen by both.
	if mayBeWatched && !t.overruleAll(askAll) || !t.hasPriority() && !t.stillValid() {
		restore(claims)
		return false
	}
	version, now := t.stamp()
	publish(t.writes.words)
	t.horizon = now + 1
	if mayBeWatched {
		t.unlockAndWake(version)
	} else {
		unlock(claims, version)
	}
	return true
}

// tryAcquire takes a lock if it is free, has no flag, and has a version that the attempt may use.
func (t *transaction) tryAcquire(c *claim) bool {
	c.replaced = c.lock.word.Load()
	return t.accepts(c.replaced, c.admitted) && c.lock.word.CompareAndSwap(c.replaced, t.mark)
}

// acquireSlowly follows a tryAcquire that failed. Only a holder waits for a lock, and never for a lower ticket, so the
// order of locking is free.
func (t *transaction) acquireSlowly(c *claim) bool {
	if c.replaced == t.mark {
		return true // an earlier claim shares the lock
	}
	for try := 0; ; try = min(try+1, spinningTries) {
		if c.replaced = c.lock.word.Load(); c.replaced < held {
			if !t.accepts(c.replaced&^watched, c.admitted) {
				return false
			}
			if c.lock.word.CompareAndSwap(c.replaced, t.mark) {
				t.metFlag = t.metFlag || c.replaced&watched != 0
				return true
			}
		}
		if !t.hasPriority() || !t.outranks(c.lock) {
			return false
		}
		backOff(try)
	}
}

// overruleAll reports whether no holder is in the commit's way, and none has overruled it.
func (t *transaction) overruleAll(alsoUnflagged bool) bool {
	if global.holders.Load() == 0 { // a later one waits for the locks
		return true
	}
	for i := range t.writes.claims {
		if c := &t.writes.claims[i]; (alsoUnflagged || c.replaced&watched != 0) && !t.overrule(c.lock) {
			return false
		}
	}
	// A commit with priority takes effect at this load, so it must have overruled the others before.
	return t.overruled.Load() == 0
}

// unlockAndWake rouses the sleepers while it holds the locks, so all of them wait for this very commit.
func (t *transaction) unlockAndWake(version uint64) {
	claims := t.writes.claims
	for i := range claims {
		if c := &claims[i]; c.replaced&watched != 0 {
			t.rouseSleepers(c.lock)
		}
	}
	unlock(claims, version)
	t.wakeRoused()
}

// unlock ends a commit. The release keeps each unlock behind the stores of the values.
func unlock(claims []claim, version uint64) {
	for i := range claims {
		if c := &claims[i]; c.replaced < held {
			c.lock.word.StoreRelease(version)
		}
	}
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
	return allLocked || t.unchanged(t.reads.entries)
}

// unchanged reports whether no other transaction has written the cells since the attempt met them, or is about to.
func (t *transaction) unchanged(reads []read) bool {
	for i := range reads {
		if version := reads[i].lock.version(); !t.accepts(version, reads[i].admitted) && version != t.mark {
			return false
		}
	}
	return true
}
