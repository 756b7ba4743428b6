//go:build shoalsim && !purego

package sched

import (
	_ "unsafe" // for go:linkname

	"github.com/shoal/shoal/internal/verify/sim"
)

// CanPin reports whether Pin really keeps other goroutines off the P.
const CanPin = true

// Pin keeps the thread on its P until Unpin, and returns the P's number. A pinned thread must not block.
func Pin() int {
	if t := sim.Current(); t != nil {
		return t.Pin()
	}
	return procPin()
}

// Unpin undoes Pin.
func Unpin() {
	if t := sim.Current(); t != nil {
		t.Unpin()
		return
	}
	procUnpin()
}

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()
