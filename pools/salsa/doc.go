// Package salsa is the fastest of shoal's bags, and the one inside [pools.New]. Use it directly only where nothing
// needs to wait or close, or to choose the chunk size for [pools.Over].
//
// Every item that is put is returned by exactly one get, and the put synchronizes before that get. Get reports false
// only if the bag was empty at some moment during the call. There is no order. A goroutine that stalls inside a call
// holds no other up.
//
// The algorithm is that of Gidron, Keidar, Perelman and Perez, "SALSA: Scalable and Low Synchronization NUMA-aware
// Algorithm for Producer-Consumer Pools", as given in Gidron's thesis. Each consumer has a pool of its own, with a list
// of chunks, a lane, for each producer that feeds it. A producer fills a chunk, and then takes a spare one from the
// first consumer that has some, nearest NUMA node first, so items go where they are being taken. A consumer that runs
// out steals a whole chunk, nearest node first. In a steady flow neither side executes an atomic read-modify-write or a
// fence.
//
// The argument for why no item is lost or repeated stands beside the algorithm's code, in internal/salsacore.
//
// [pools.New]: https://pkg.go.dev/github.com/shoal/shoal/pools#New
// [pools.Over]: https://pkg.go.dev/github.com/shoal/shoal/pools#Over
package salsa
