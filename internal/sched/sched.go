//go:build !shoalsim

package sched

import (
	"math/rand/v2"
	"runtime"
	"sync"
)

// Simulated reports whether this build runs under the simulator.
const Simulated = false

// A Mutex is a sync.Mutex that the simulator can see.
type Mutex = sync.Mutex

// A Pool is a sync.Pool that behaves the same in every run of the simulator.
type Pool = sync.Pool

// Procs returns GOMAXPROCS. It takes a lock in the runtime, so keep it off fast paths.
func Procs() int { return runtime.GOMAXPROCS(0) }

// Yield lets other goroutines run.
func Yield() { runtime.Gosched() }

// Nap lets other threads have the core, which Yield does not, where the system offers a way. Unlike time.Sleep it
// takes real time in a synctest bubble.
func Nap() { nap() }

// Close closes a channel on which others may sleep.
func Close(c chan struct{}) { close(c) }

// Go starts a goroutine that the simulator can see.
func Go(f func()) { go f() }

// Random returns 64 random bits.
func Random() uint64 { return rand.Uint64() }

// Scale returns full, except in the simulator's small cases, where it returns small so that a few operations reach
// what takes thousands in a real run.
func Scale(full, _ int) int { return full }

// Reads tells the simulator of a plain read of data that is handed between goroutines.
// Call it under "if Simulated", which costs a fast path nothing.
func Reads[T any](_ []T) {}

// Writes is Reads for a plain write.
func Writes[T any](_ []T) {}

// The other files call these under "if Simulated". sched_sim.go is this file's twin.

func simulating() bool                   { return false }
func simSleep(_, _ <-chan struct{}) bool { return false }
