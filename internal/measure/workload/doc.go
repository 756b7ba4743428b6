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
// contender has loops of its own, which call its concrete methods. Command loopgen writes them from one template; only
// the channel's are written by hand.
//
//	for src.More() {
//		for serial, end := src.Stride(); serial < end; serial++ {
//			producer.Put(workload.Make[T](serial))
//		}
//	}
//
// The inner loop keeps its counts in local variables, and [Make] and [Add] are inlined. What makes one workload differ
// from another (work between calls, pacing, stalls, stamping calls) happens in More, which then allows a stride of one
// item, so the same loops serve them all. A test in package catalog reads the compiled loops.
//
// # Exactly once
//
// Each item carries a serial number of its own. Consumers keep the count of the numbers, their sum, and the sum of
// their squares, and a run fails unless all three match. Two losses cannot be hidden by two repeats, nor one by one.
//
// # Adding a contender
//
// For a bag, copy catalog/salsa.go. Its list has a line per configuration: [Family.Both] measures the bare bag and the
// bag under pools.Over, [Family.Raw] only the bare bag, and [Family.Sweep] a setting that is tried only to justify a
// default. Add the list to catalog.Contenders, and run go generate on this package.
//
// What is not a bag fills in a [Contender] directly, as [Channel] does. What runs in another process sets
// [Contender.External]. Contenders that need another module belong in internal/measure/peers.
package workload

//go:generate go run ./loopgen ..
