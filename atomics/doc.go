// Package atomics holds what lock-free structures are made of: shared words and pointers, a tagged pointer, a light
// and a heavy fence, folding of version counters, and padding.
//
// # Words
//
// [Word] and [Pointer] are sequentially consistent like the types of sync/atomic, and add weaker stores, which on
// amd64 cost no more than an assignment. Under the race detector, with the purego tag, and on architectures other than
// amd64 and arm64, the weaker stores are sequentially consistent too.
//
// # Fences
//
// Two goroutines that each store one word weakly and then load the other's may both miss, unless each has a fence
// in between. [FullFence] on both sides will do. When one side runs far more often, it can use [LightFence], which
// is free, while the other pays for both with [HeavyFence], which interrupts every running thread of the process.
// Choose that pair only once [HeavyFenceReady] reports true; its example shows how to change over while both sides run.
//
// The heavy fence is Linux's membarrier. Where a sandbox punishes that call, set SHOAL_DISABLE=membarrier, and it is
// never made. Where it is only slow, it is given up, and [AwaitHeavyFence] says so.
//
// # Tagged pointers
//
// [Tagged] changes a pointer and a counter with one 128-bit compare-and-swap. Assembly bypasses the collector's
// write barrier, so Tagged runs the barrier itself for the old and the new pointer, and cannot be preempted between
// that and the swap.
package atomics
