// Package pools passes items between goroutines, in place of a channel whose order does not matter.
//
//	pool, err := pools.New[Job](pools.WithCapacity(n)) // jobs := make(chan Job, n)
//	err = pool.Put(ctx, job)                           // jobs <- job
//	for job := range pool.All(ctx) { ... }             // for job := range jobs { ... }
//	pool.Close()                                       // close(jobs)
//
// Any goroutine may call the methods of a [Pool] at any time. A goroutine that moves many items is faster with a
// [Producer] or [Consumer] of its own, and faster still with batches.
//
// # Order
//
// A pool promises none, but is in order nearly always, so a program that needs order can pass its tests and fail in
// production. With the race detector, a pool from [New] therefore often hands items out of order on purpose. Where
// order matters, use package fifo.
//
// # Promises
//
//  1. Exactly once. An item that a put accepted is returned by exactly one get, and one that it refused by none. The
//     put synchronizes before that get, in the sense of the Go memory model.
//  2. [ErrEmpty] means that the pool held no item at some moment during the call. [ErrFull] means that the items
//     held, with those of calls in progress, reached the capacity. The pool never holds more.
//  3. Once a put returns, any consumer can get the item. There is nothing to flush, and a handle that stalls, is
//     released or is dropped strands nothing. Calls on handles and on the pool mix freely.
//  4. A waiting goroutine sleeps until it can go on, the pool closes or its context ends; after a stream of items it
//     first spins, for up to about 100 µs. It is durably blocked in a testing/synctest bubble. A call whose context
//     has already ended moves nothing and returns ctx.Err(), ahead of any other error. A context's methods must not
//     wait, panic or call the pool. Waiters take turns: while a call sleeps it is served within a bounded number of the
//     calls that could have served it, however busy the others are. That does not cover NotEmpty and NotFull.
//  5. After Close, puts return [ErrClosed], and gets return what is left and then ErrClosed for good.
//  6. PutBatch returns how many leading items it put, with an error if that is not all. GetBatch waits for one item,
//     and returns either some items or an error. Neither keeps the slice.
//  7. All yields until the pool is closed and drained, or the context ends. Breaking out loses no item.
//  8. There is no order, but with [New] nothing starves: a consumer takes at most 8,192 items in a row from one
//     producer handle while another has items for it. Calls on the pool itself may share a handle. Items that were
//     meant for a released consumer are for all, and those of an idle one are taken over in time, however briefly
//     the other consumers live.
//  9. T may be any type. An item in the pool is kept alive, and one that was taken is not.
//  10. Memory follows contents. All of a pool's memory is on the Go heap, where the collector, GOMEMLIMIT and heap
//     profiles see it. It keeps no reserve: after a collection it holds its items, and a bounded amount, about one
//     chunk, per live handle and per P that has called it. A pool that is dropped, closed or not, gives everything
//     back. Small pieces of idle room pass between pools, until the second collection. It has no goroutine.
//  11. Len is exact while no call is in progress, and otherwise an estimate between 0 and the capacity.
//  12. A bad argument to a constructor is an error that names it. Using a released handle or a zero Pool panics. The
//     race detector reports a handle that is shared without synchronization, and nothing in a correct program.
package pools
