// Package fifo is a queue in place of a buffered channel, order and all, at a fraction of the cost.
//
//	jobs, err := fifo.New[Job](n)          // jobs := make(chan Job, n)
//	err = jobs.Put(ctx, job)               // jobs <- job
//	for job := range jobs.All(ctx) { ... } // for job := range jobs { ... }
//	jobs.Close()                           // close(jobs)
//
// Any goroutine may call any method at any time. The package links no cgo, maps no memory and needs no membarrier.
// A queue has a lock at each end, so where many cores share one and order does not matter, package pools is faster.
//
// # Promises
//
//  1. Exactly once. An item that a put accepted is returned by exactly one get, or by a ForcePut that drops it, and
//     one that it refused by none. The put synchronizes before that get, in the sense of the Go memory model.
//  2. It is a linearizable FIFO queue across all goroutines: if one put returns before another starts, its item is
//     ahead. The items of a batch keep their order, but other puts may come between them.
//  3. [ErrEmpty] means that the queue was empty at some moment during the call, and [ErrFull] that it was full. It
//     never holds more than its capacity.
//  4. A waiting goroutine sleeps until it can go on, the queue closes or its context ends; after a stream of items it
//     first spins, for up to about 100 µs. It is durably blocked in a testing/synctest bubble. A call whose context
//     has already ended moves nothing and returns ctx.Err(), ahead of any other error. A context's methods must not
//     wait, panic or call the queue.
//  5. Waiters take turns. Sleeping calls are served in the order in which they fell asleep, and ahead of later calls.
//  6. After Close, puts return [ErrClosed], and gets return what is left and then ErrClosed for good.
//  7. T may be any type. An item in the queue is kept alive, and one that was taken is not.
//  8. Memory follows contents, so a large capacity costs nothing. After a garbage collection a queue holds its items
//     and room for at most about 1,000 more, or 32 KiB if that is less; of huge items, room for two. Small pieces of
//     idle room pass between queues, until the second collection. A steady flow allocates nothing, except for each
//     wait in a select and each batch that lingers. There is no goroutine.
package fifo
