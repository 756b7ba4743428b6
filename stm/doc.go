// Package stm runs functions as transactions over shared variables.
//
// A function given to [Atomically] reads and writes any number of [Var] values, and takes effect all at once or not
// at all. Transactions and [Var.Load] are serializable in real-time order. No function sees an inconsistent state, not
// even in an attempt that is later run again, and conflicts keep no transaction from finishing. A transaction that
// sets a variable synchronizes before each read that returns that value, in the sense of the Go memory model.
//
// # Waiting
//
// A function that cannot go on calls [Tx.Retry], and its transaction sleeps until a variable that it has read is set.
// [Tx.OrElse] tries something else instead, and [AtomicallyContext] bounds the wait. Unlike waits on channels, these
// compose: a transaction can take from two queues, or from neither. For one plain queue, a channel is faster.
//
// # When a mutex is better
//
// Each Get and Set does bookkeeping that code under a mutex does not. A [sync.Mutex] is faster when few goroutines run
// at once, when the critical section is a few memory accesses, or when most transactions write the same variable, such
// as a counter or the head of a queue. It is the only choice for code that does I/O.
//
// Transactions pay when several cores run operations that are long, mostly read, and seldom touch the same variables,
// and when an operation spans structures whose locks would be hard to order.
//
// # How it works
//
// The algorithm is that of Dice, Shalev and Shavit, "Transactional Locking II". Reads are checked against a version,
// and writes are buffered until the commit, which locks only what it writes. A transaction that only reads locks no
// variable and does not advance the global clock. Each variable holds its own versioned lock, so a read touches one
// cache line where a table of locks needs two, as Gidron's thesis proposes in "On Locality Effects in STM". A small
// struct that is used as a whole is cheaper in one Var than with a Var for each field.
//
// A transaction gets priority when it has lost eight times, or as soon as its repeated attempts have wasted a quarter
// of a millisecond, or up to five if they touch thousands of variables. So a long one gets it for its third attempt. It
// can then lose only to one that got priority before it. Transactions that write what it has touched sleep until its
// attempt ends, or longer if more with priority have touched the same, and all others go on. Priority has a price for
// each variable touched, so transactions that read thousands and all write the same one take several times as long
// together as they would one after another.
//
// The sets of reads and writes are reused, and Get and Set allocate nothing once they have grown. Only a [Tx] is never
// reused, so that a stale one is always caught: each attempt uses up one word, allocated some thousands at a time.
package stm
