package atomics

import "github.com/shoal/shoal/asm"

// A Fold sums up a scan of version counters in constant space. The zero Fold has seen none. Compare Folds with ==.
//
// If two scans add the same counters in the same order, and counters only grow, the Folds are equal exactly when no
// counter changed between its two readings. A CRC alone could not promise that, since different versions can share
// one, so a Fold also holds their sum, which repeats only after 2^64 changes.
type Fold struct {
	sum uint64
	crc uint32
}

// Add returns f with one more version folded in.
func (f Fold) Add(version uint64) Fold {
	return Fold{sum: f.sum + version, crc: asm.CRC32C(f.crc, version)}
}
