// Package shoal is the root of a library of concurrent queues and task pools. It exports nothing.
//
// Start with package pools/fifo, which takes the place of a buffered channel, or with package pools where order does
// not matter. The algorithms that a pool can be made from lie beneath it, and pools/work runs a function over items in
// parallel.
// Package stm has transactions over shared variables. Packages asm, atomics, numa, arena and hazard are the runtime
// layer, for building structures of your own.
//
// To see a pool beside a channel on this machine:
//
//	go run ./cmd/poolbench
//
// The benchmarks in this folder run the same workloads, for benchstat:
//
//	go test -bench . -run '^$' -count 6 > runs.txt
//	benchstat -col /impl runs.txt
package shoal
