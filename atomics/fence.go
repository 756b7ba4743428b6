package atomics

import (
	"sync/atomic"

	"github.com/shoal/shoal/asm"
)

// LightFence orders the caller's earlier stores to shared words before its later loads of them, for a goroutine
// that calls HeavyFence. It compiles to nothing: the compiler never moves a store past an atomic load, and what the
// processor moves is put right by HeavyFence.
func LightFence() {
	if simulated && simulating() {
		simLightFence()
	}
}

// FullFence orders the caller's earlier stores to shared words before its later loads of them, for everyone.
func FullFence() {
	if simulated && simulating() {
		simFullFence()
		return
	}
	if plainRelaxed {
		// On amd64 this is XCHG, which drains the store buffer. On arm64 it is STLR, which follows every earlier
		// store and precedes every later LDAR, and each load of a shared word is an LDAR.
		var local uint32
		atomic.StoreUint32(&local, 0)
	}
}

// HeavyFenceReady reports whether HeavyFence is cheap enough to build on. While it is false, use FullFence on both
// sides. It never blocks.
//
// The first call starts to register the process for Linux's membarrier in the background, which takes milliseconds,
// and reports false. The answer stays false where membarrier is missing, refused, named in SHOAL_DISABLE or takes a
// millisecond, as under gVisor, and with the purego tag. Once true it stays true, unless the kernel later refuses a
// HeavyFence, or they come to take more than 250 µs on average. It is then false for good, and those who use
// LightFence should go back to FullFence.
func HeavyFenceReady() bool {
	if simulated && simulating() {
		return simHeavyFenceReady()
	}
	return process.ready()
}

// HeavyFence is a full fence in the caller and, at some instant during the call, in every other goroutine. So if
// one goroutine stores x, calls LightFence and loads y, while another stores y, calls HeavyFence and loads x, at
// least one sees the other's store.
//
// That holds whatever HeavyFenceReady reports. While that is false, HeavyFence briefly stops the world instead, which
// is far slower and may block.
func HeavyFence() {
	if simulated && simulating() {
		simHeavyFence()
		return
	}
	process.fence()
}

// AwaitHeavyFence waits until registration for membarrier has ended, starting it if need be, and says which fence
// is in use. It is for tests, benchmarks and diagnostics.
func AwaitHeavyFence() FenceStatus { return process.await() }

// A FenceStatus says which fence is in use.
type FenceStatus struct {
	// Ready is what HeavyFenceReady reports.
	Ready bool
	// Reason says why Ready is false, and is otherwise nil.
	Reason error
}

// String returns "membarrier", or "full fences" and the reason.
func (s FenceStatus) String() string {
	switch {
	case s.Ready:
		return "membarrier"
	case s.Reason == nil:
		return "full fences"
	}
	return "full fences (" + s.Reason.Error() + ")"
}

// Pause tells the processor that the caller is waiting in a loop, as [asm.Pause] does. It does not let other
// goroutines run.
func Pause() {
	if simulated && simulating() {
		simPause()
		return
	}
	asm.Pause()
}
