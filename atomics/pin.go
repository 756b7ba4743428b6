//go:build !purego

package atomics

import _ "unsafe" // for go:linkname

// pin keeps the goroutine from being preempted until unpin, so the collector can neither change phase nor scan its
// stack. Unlike sched.Pin, it is hidden from the simulator and costs nothing with the purego tag.
//
//go:linkname pin runtime.procPin
func pin() int

//go:linkname unpin runtime.procUnpin
func unpin()

// awaitPinned passes a moment while a pinned goroutine finishes. It must not yield, as the caller may be pinned too.
func awaitPinned() { Pause() }
