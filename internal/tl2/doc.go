// Package tl2 is the transactional memory of Dice, Shalev and Shavit, "Transactional Locking II", except for where
// the locks lie: each call names a [Cell] and the [Lock] that guards it. Package stm keeps the lock beside the cell.
// Package locktable finds it in a global table, where cells may share one.
//
// # Why an attempt sees one state
//
// An attempt has a snapshot, which is a time that the clock has reached. A commit locks all that it writes, then
// advances the clock, and unlocks with the new time as the version. So a commit up to the snapshot held all its locks
// before the snapshot was taken, and each of its cells is now locked or written. A later commit leaves a version beyond
// the snapshot. A read that finds the same version, not beyond the snapshot, before and after it copies the value
// therefore has the whole value as of the snapshot. Any other read ends the attempt.
//
// One thing differs from the paper, to keep the clock's cache line from being fetched twice per transaction. The
// snapshot starts as an old one, and moves to the present when a read first fails, if the earlier reads still hold.
//
// # Why transactions are serializable
//
// A read returns only a cell's latest value, and that value has not changed since the snapshot. So a transaction that
// only reads takes effect at its snapshot or at its start, whichever is later. One that writes takes effect when it
// advances the clock: it then holds the locks of its writes, and checks afterwards that nothing it read is newer than
// its snapshot or locked by another. Both moments lie within the call, so the order is that of real time.
//
// # Why each one finishes
//
// A transaction that has lost several times queues for priority, which one holds at a time. The holder raises a flag
// and then takes its snapshot. Every other commit advances the clock, then looks at the flag, and writes nothing if
// it is up. So no version passes the holder's snapshot, and its attempt cannot lose. It may meet a lock, and waits for
// it. That wait ends, because nobody else waits while holding a lock, and no commit starts while the flag is up.
package tl2
