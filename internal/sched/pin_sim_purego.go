//go:build shoalsim && purego

package sched

import "github.com/shoal/shoal/internal/verify/sim"

// CanPin reports whether Pin really keeps other goroutines off the P.
const CanPin = false

// Pin returns the number of a P. It is only a hint, and excludes nobody.
func Pin() int {
	if t := sim.Current(); t != nil {
		return t.Proc()
	}
	return int(Random() % uint64(Procs()))
}

// Unpin undoes Pin.
func Unpin() {}
