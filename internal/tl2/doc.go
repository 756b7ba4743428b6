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
// # Watching a lock
//
// A transaction watches a lock as a sleeper, in Retry, or as a holder of priority. It first lists itself in a table,
// and then sets a flag in the lock's word, while that is free. So of a watcher and a commit, either the commit takes a
// flagged lock and finds the watcher, or the watcher finds the commit's version. A commit that meets no flag pays
// nothing. Nobody waits for a Lock while holding a mutex of the table.
//
// # Why no sleeper is forgotten
//
// A sleeper flags each lock that it has read, with the version that it read, or else does not sleep. A commit that
// succeeds makes the sleepers of its locks due, and one that fails puts the flags back. The first that is due has
// always been roused, and rouses the next when it leaves, for whatever reason, before it runs its function.
//
// # Why each one finishes
//
// A transaction that has lost too often or too long draws a ticket, and from then on watches each lock that it touches
// as a holder. A commit writes under such a lock only if its ticket is lower than those of all holders, and first marks
// them overruled. So a holder that is not overruled has read only current values, and needs no snapshot. The lowest
// ticket cannot lose, and each becomes the lowest in turn. One that calls Retry gives its ticket up.
//
// A transaction that gives way joins a line for that lock, and holds nobody back meanwhile. The first of the line waits
// only for attempts that are running, and for a bounded number: those of lower tickets or, if it has no ticket, a few,
// after which it draws one. Holders that finish without a commit under the lock count for the whole line. The first
// sleeps, or polls if the edge of a synctest bubble lies between it and the holder. A member leaves before it runs its
// function, and a call that is nested in a holder joins no line, so no running attempt waits for one.
//
// Only a holder waits for a lock while it has others, and never for one that a lower ticket has touched, so such waits
// form no cycle.
//
// A nested call that keeps its outer one from finishing gives that a ticket, and then loses to it. It shares the ticket
// of its goroutine, so it finds its own in the way, and panics.
package tl2
