package tl2

import "github.com/shoal/shoal/atomics"

// A Lock is a versioned lock. The zero Lock is free, and older than every snapshot.
type Lock struct {
	// word is the version of the last commit under this lock or, during a commit, the mark of the transaction that
	// holds it. Anyone may replace a version, or change its flag watched, by CAS; only the holder replaces its mark.
	word atomics.Word
}

const (
	// held is set in every mark. It is the top bit, so one comparison with a horizon refuses both held and too new.
	held = 1 << 63
	// watched is set beside a version to make the next commit look for the lock's watchers. That commit clears it, or
	// the last watcher to leave.
	watched = 1 << 62
)

// version returns the lock's version, or a mark.
func (l *Lock) version() uint64 { return l.word.Load() &^ watched }

// awaitFree returns the lock's version once nobody holds it.
func (l *Lock) awaitFree() uint64 {
	for try := 0; ; try = min(try+1, spinningTries) {
		if version := l.version(); version < held {
			return version
		}
		backOff(try)
	}
}

// tryFlag sets watched if the lock is free and has this version, and reports whether it did or had no need to.
func (l *Lock) tryFlag(version uint64) bool {
	return version < held && (l.word.Load() == version|watched || l.word.CompareAndSwap(version, version|watched))
}

// unflag clears watched, unless the lock is held. A flag that is left over only costs the next commit a look.
func (l *Lock) unflag() {
	if word := l.word.Load(); word&watched != 0 {
		l.word.CompareAndSwap(word, word&^watched)
	}
}

// global holds the words that all transactions share.
var global struct {
	_ atomics.Pad
	// clock is the time of the latest tick. Only commits that write add to it.
	clock atomics.Word
	_     atomics.Pad
	// unflagged counts the transactions with priority that are watching a lock but have failed to flag it. While there
	// is one, a commit takes every lock for flagged.
	unflagged atomics.Word
	_         atomics.Pad
	// holders counts the transactions with priority. While there is none, a flag can only be a sleeper's.
	holders atomics.Word
	_       atomics.Pad
	// waits counts the calls that have slept.
	waits atomics.Word
	_     atomics.Pad
	// marks counts the marks that were given out.
	marks atomics.Word
	_     atomics.Pad
}
