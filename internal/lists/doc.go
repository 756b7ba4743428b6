// Package lists holds the small lists that CDMA, Scal and the diffracting trees spread their items over: Treiber's
// stack, the queue of Michael and Scott, and a twin of each behind a mutex. [Find] searches an array of them, and
// gives up only if all were empty at one moment.
//
// A push synchronizes before the pop that returns its item, and a list does not keep a popped item alive.
//
// A call on a lock-free list never yields or sleeps. It may spin for some microseconds, so that busy goroutines stay
// out of each other's cache lines, but never until another has moved. Lock-freedom is that of [atomics.Tagged], which
// needs the processor's 128-bit compare-and-swap.
//
// # Blocks
//
// A node is a block of up to 32 slots. The papers' tagged swaps link and unlink blocks, and all else is a plain
// compare-and-swap on a block's one word of state. These hold:
//
//  1. An item is in the list from the swap that sets its bit in the state, or links its block, to the swap that clears
//     the bit. A block never has the same state twice, so each swap acts on what its caller saw.
//  2. A slot has one owner at a time: the push that claimed it, then the pop that cleared its bit.
//  3. A block has at most one claim, and anyone may override it, so nobody waits for a stalled push. Its holder may
//     still write the slot, so that slot is never claimed again, and the block is left to the collector.
//  4. Only a block that is sealed and empty is unlinked, and it is reused only if every slot has been given up.
//
// A push that expects to be followed by its own handle's claims the next slot in the swap that publishes its item, so
// a run of pushes costs one swap each. A push that has been overridden tries a later slot, and past the last it links a
// new block with its item inside, which fails only if another call has succeeded.
//
// # Reuse
//
// Blocks are recycled, so that a steady flow allocates nothing. Each handle keeps a few in its [Local], and whole
// batches travel from consumers to producers through the bag's [Depot], which the garbage collector empties.
//
// A goroutine that stalls may therefore hold a block that has since moved to another list. That is harmless. The
// collector keeps the block valid; all that the goroutine can read of it are shared words; and each compare-and-swap
// that it could try expects a tag or a state that has passed.
package lists
