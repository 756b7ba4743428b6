// Traffic counts what each pool asks of the memory system per item, on machines with more cores than the one at hand.
// It runs the shipped code under the simulator, with full-size constants, and prints Markdown tables:
//
//	go run -tags shoalsim ./internal/measure/traffic
//	go run -tags shoalsim ./internal/measure/traffic -explain 'pools.New, handles' -threads 64 -nodes 8
//
// The second form lists the source lines that cause the counts of one run. All figures are simulated.
//
// # Workload
//
// Half the threads put uint64 items, one per call and as fast as they can, and half get them. Each thread has a core
// and a P of its own, and each node has as many producers as consumers. A pool's consumer waits in Get; a bare bag's
// pauses once and tries again. One table has a single consumer instead. Another has slow producers, which pause before
// each put so that the pool is often empty; -work gives those to all. A pool from pools.New is first made to move to
// SALSA, so that its figures are those of a long flow.
//
// Counting begins when the consumers have got a fixed number of items each, and ends after twice as many more. That
// number depends on the pool. For SALSA it is an eighth as large with slow producers, and makes at least 40,960 in all.
// Producers stop only at the end, so neither start nor end is counted. They pause while the pool holds more than half
// as many items as the warm-up, so that the flow is steady. Counts are divided by the mean of the puts and the gets.
// Every item must arrive exactly once.
//
// # What is counted
//
// A cache line has 64 bytes and a set of holders, and caches never run out of room. A read joins the holders. A write,
// or a read-modify-write even if it fails, makes the thread the only one.
//
//   - Read-modify-writes are the instructions that lock on amd64. That includes taking and freeing a mutex,
//     sequentially consistent stores and full fences.
//   - Failed ones are those compare-and-swaps that change nothing, and the attempts on a mutex that is held.
//   - A line changes owner when a thread reads it and only others hold it, or writes it and any other holds it.
//   - It also changes node if no holder was on the reader's node, or some holder was not on the writer's.
//   - A heavy fence interrupts all other threads, even those that sleep.
//
// The sum adds all five, so a failure and a change of node count twice.
//
// # Time
//
// Who meets whom depends on speed, so each thread has a clock and the one that is furthest behind runs next. The
// costs, in realistic, are round figures for a server, in cycles. With -lockstep every access and every pause takes
// one step instead, which shows how much a figure owes to them.
//
// # Limits
//
// The counts show traffic, not waiting: a thread that finds a mutex held fails once, however long it then waits.
//
// The model sees shared words, mutexes and the items. It does not see other plain memory, such as what a mutex guards,
// nor the Go scheduler, prefetching, or the first touch of a line. The collector is off during a run, so an address
// has a second use only if the pool itself recycles it. All threads allocate from one real P, so their small objects
// share more lines than they really would. Addresses differ from run to run, and so the figures do a little.
package main
