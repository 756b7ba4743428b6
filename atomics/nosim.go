//go:build !shoalsim

package atomics

import "unsafe"

// Without the simulator's tag, the compiler drops what stands under "if simulated" before it weighs a function for
// inlining. The functions below only let that code compile; sim.go has the real ones.
const simulated = false

func simulating() bool { return false }

func simLoad[V any](p *V) V                  { return *p }
func simStore[V any](*V, V)                  {}
func simStoreRelease[V any](*V, V)           {}
func simStoreRelaxed(*uint64, uint64)        {}
func simAdd(*uint64, uint64) uint64          { return 0 }
func simSwap[V any](p *V, _ V) V             { return *p }
func simCompareAndSwap[V any](*V, V, V) bool { return false }
func simLightFence()                         {}
func simFullFence()                          {}
func simHeavyFence()                         {}
func simHeavyFenceReady() bool               { return false }
func simPause()                              {}

func simCompareAndSwapPair(*unsafe.Pointer, *uint64, unsafe.Pointer, uint64, unsafe.Pointer) bool {
	return false
}
