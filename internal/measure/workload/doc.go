// Package workload measures pools and their rivals. It is the one engine behind cmd/poolbench, the benchmarks at
// the module's root, and the comparison with other people's queues.
//
// A [Spec] describes a workload and a [Contender] is something to measure. [Run] measures one on the other, from
// creating the queue until the last consumer has found it drained. [Compare] lets several contenders take turns and
// returns their medians. Package catalog lists the workloads and contenders, package report prints the results, and
// package cli makes a command of them.
//
// # The measured loops
//
// A put can cost as little as a call through an interface, so the engine never calls a contender per item. Each
// contender brings its own loops, which call its concrete methods:
//
//	for src.More() {
//		producer.Put(workload.Next[T](src))
//	}
//
//	for sink.More() {
//		if item, ok := consumer.Get(); ok {
//			workload.Take(sink, item)
//		} else {
//			sink.Missed()
//		}
//	}
//
// More, Next and Take are inlined, and touch only their own goroutine's memory. More compares a count with a limit.
// What makes one workload differ from another (work between calls, pacing, stalls, taking turns) happens on reaching
// that limit, so the same loops serve them all. A test in package catalog reads the compiled loops.
//
// Next and Take keep their counts in memory, which shows beside a call of a few nanoseconds. So the channel, the pools
// and SALSA run an inner loop up to the limit, with the counts in local variables: [Source.Stride] and [Make] stand
// for Next, and [Sink.Stride], [Add] and [Sink.Record] for Take. Whatever is compared with them closely should too.
//
// # Exactly once
//
// Each item carries a serial number of its own. Consumers keep the count of the numbers, their sum, and the sum of
// their squares, and a run fails unless all three match. Two losses cannot be hidden by two repeats, nor one by one.
//
// # Adding a contender
//
// For a bag, copy catalog/salsa.go. Its open function holds the loops, and its list has a line per configuration:
// [Family.Both] measures the bare bag and the bag under pools.Over, [Family.Raw] only the bare bag, and
// [Family.Sweep] a setting that is tried only to justify a default. Then add the list to catalog.Contenders.
//
// What is not a bag fills in a [Contender] directly, as [Channel] does. What runs in another process sets
// [Contender.External]. Contenders that need another module belong in internal/measure/peers.
package workload
