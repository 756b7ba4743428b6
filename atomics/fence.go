package atomics

import "sync/atomic"

// LightFence orders the caller's earlier stores before its later loads, for a goroutine that calls HeavyFence.
func LightFence() {}

// FullFence orders the caller's earlier stores to shared words before its later loads, for everyone.
func FullFence() {
	if plainRelaxed {
		var local uint32
		atomic.AddUint32(&local, 1)
	}
}

// HeavyFenceReady reports whether HeavyFence may be relied on.
func HeavyFenceReady() bool { return false }

// HeavyFence makes every LightFence act as a full one.
func HeavyFence() {}

// Pause tells the processor that the caller is waiting in a loop.
func Pause() {}
