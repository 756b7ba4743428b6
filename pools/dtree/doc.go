// Package dtree is a bag that spreads items over a few queues for each core, by way of a diffracting tree. Choose it
// over pools.New when goroutines both put and get, and items should stay near the core that made them in roughly the
// order they came; or when one producer and one consumer need the order of a queue, and more may join them later.
// For speed alone, pools.New is several times faster.
//
// Each item is returned exactly once, and its Put synchronizes before the Get that returns it. Get reports false only
// if the bag was empty at some moment during the call. Unless [Config.Locked] is set, no call waits for another, yields
// or sleeps, though one may spin for some microseconds to keep out of another's way. pools.Over adds waiting, closing
// and a capacity.
//
// # The tree
//
// Each node of a binary tree has a toggle bit, which sends callers left and right in turn, so that they reach the
// leaves evenly. Each leaf is a queue. Producers and consumers have separate bits. A single bit at the root would be as
// contended as a single queue, and Anenkov and Paznikov, in "Methods for Optimization of Concurrent Pools Based on
// Diffracting Trees for Multicore Shared Memory Systems", give two ways round that:
//
//   - LocOptDTPool, the default: a node has an array of bits. The root has one for each P, and a node half as many as
//     its parent. A caller on P number p uses bit p modulo the array's length.
//   - TLSDTPool, with [Config.LocalBits]: each handle has all the bits to itself. Those of level d start as bit d of
//     the handle's number, so that handles which keep step use different leaves.
//
// The leaves are split into equal groups, one for each P, and the tree chooses within the caller's group. Where the
// paper pins a thread to a core, a handle here asks which P it runs on, once in 32 calls. A consumer whose leaf is
// empty goes on to the others.
//
// # One queue or many
//
// A handle is active from its first call until it is released or collected. While at most two are, they leave the tree
// out and use the first leaf. So a bag that has only ever had one producer and one consumer is a FIFO queue.
//
// That counts handles, not goroutines. Under pools.Over it holds for one Producer and one Consumer of the pool, as long
// as no call on the pool itself puts or gets: those borrow a handle for each P, so even two goroutines use more than two.
//
// # Why it is correct
//
// An item lies in exactly one leaf, which is a linearizable queue. Bits, Ps and the count of handles only choose where
// to look first, so nothing has to move when they change. Before it reports an empty bag, Get has seen every leaf
// empty, and then every leaf's version unchanged; that takes time in proportion to the number of leaves.
package dtree
