package tl2

import "github.com/shoal/shoal/atomics"

// A Lock is a versioned lock. The zero Lock is free, and older than every snapshot.
type Lock struct {
	// word is the version of the last commit under this lock or, during a commit, the mark of the transaction that
	// holds it. Anyone may replace a version by CAS; only the holder replaces its mark.
	word atomics.Word
}

// held is set in every mark. It is the top bit, so one comparison with a snapshot refuses both held and too new.
const held = 1 << 63

// global holds the words that all transactions share.
var global struct {
	_ atomics.Pad
	// clock is the time of the latest tick. Only commits that write add to it.
	clock atomics.Word
	_     atomics.Pad
	// reserved is 1 while a transaction has priority. Only the holder of turn writes it.
	reserved atomics.Word
	_        atomics.Pad
	// marks counts the marks that were given out.
	marks atomics.Word
	_     atomics.Pad
}
