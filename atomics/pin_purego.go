//go:build purego

package atomics

import "runtime"

// Pure Go cannot hold off preemption, so a goroutine that waits for another must let it run.

func pin() {}

func unpin() {}

func awaitPinned() {
	if simulated && simulating() {
		simPause()
		return
	}
	runtime.Gosched()
}
