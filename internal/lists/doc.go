// Package lists holds the small lists that CDMA, Scal and the diffracting trees spread their items over: Treiber's
// stack, the queue of Michael and Scott, and a twin of each behind a mutex. [Find] searches an array of them, and
// gives up only if all were empty at one moment.
//
// A push synchronizes before the pop that returns its item, and a list does not keep a popped item alive.
//
// A call may pause for some microseconds, and a push that would have to allocate may yield its P once, so that busy
// goroutines stay out of each other's cache lines. No such wait depends on another goroutine. Lock-freedom is that of
// [atomics.Tagged], which needs the processor's 128-bit compare-and-swap.
//
// # Nodes
//
// Nodes are recycled, so that a steady flow allocates nothing. Each handle keeps a few in its [Spares], and whole
// batches travel from consumers to producers through the bag's [Depot]. What a burst leaves in the depot goes to the
// garbage collector.
//
// A goroutine that stalls may therefore hold a node that has since moved to another list. That is harmless. The
// collector keeps the node valid; all that the goroutine can read of it are shared words; and each compare-and-swap
// that it could try expects a tag that has passed. Only a node's one owner touches its item.
package lists
