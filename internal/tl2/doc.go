// Package tl2 is the transactional memory of Dice, Shalev and Shavit, "Transactional Locking II", except for where
// the locks lie: each call names a [Cell] and the [Lock] that guards it. Package stm keeps the lock beside the cell.
// Package locktable finds it in a global table, where cells may share one.
//
// # The clock
//
// The clock's cache line is the one that all cores share, so most commits only read it. A commit locks all that it
// writes, and then either ticks the clock and takes the new time as its version, or takes the version between the
// present time and the next tick. Either way the version is beyond every time that anyone had seen before the locks
// were taken. A lock never gets the same version twice.
//
// # Why an attempt sees one state
//
// An attempt has a snapshot, which is a time that the clock has reached. So a commit with a version up to the snapshot
// held all its locks before the snapshot was taken, and each of its cells is now locked or written. A read that finds
// the same version, not beyond the snapshot, before and after it copies the value therefore has a whole value that has
// not changed since the snapshot.
//
// A version just beyond the snapshot may stay there for ever, since readers do not tick. A read admits it if all
// earlier reads still hold: at that moment all were current together, as is whatever has not changed since the
// snapshot. When a read first fails, the snapshot, which starts as an old one, moves to the present on the same
// condition. A second failure ends the attempt.
//
// # Why transactions are serializable
//
// A read returns only a cell's latest value. So a transaction that only reads takes effect at its start, or at the
// start of its last check that its reads still held. One that writes takes effect when it holds the locks of its
// writes, and checks afterwards that nothing it read has changed or is locked by another. These moments lie within the
// call, so the order is that of real time.
//
// # Why each one finishes
//
// A transaction that has lost several times queues for priority, which one holds at a time. The holder raises a flag.
// Every other commit takes its locks, then looks at the flag, and writes nothing if it is up. So a cell that the holder
// finds free stays as it is, and its attempt cannot lose. It may meet a lock, and waits for it. That wait ends, because
// nobody else waits while holding a lock, and no commit starts while the flag is up.
package tl2
