//go:build !purego && !shoalsim

package sched

import _ "unsafe" // for go:linkname

// CanPin reports whether Pin really keeps other goroutines off the P.
const CanPin = true

// Pin keeps the goroutine on its P until Unpin, and returns the P's number. A pinned goroutine must not block.
//
//go:linkname Pin runtime.procPin
func Pin() int

// Unpin undoes Pin.
//
//go:linkname Unpin runtime.procUnpin
func Unpin()
