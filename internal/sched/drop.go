package sched

import (
	"runtime"
	"weak"
)

// OnDrop calls release(state) some time after handle becomes unreachable, unless the result is stopped first.
//
// It holds state weakly: state leads to the items, which may lead back to handle, and a strong hold would then keep
// all of them for ever. So the handle's maker must keep state reachable, and if the maker is dropped too, release is
// not called. Every method of the handle that uses state must end with runtime.KeepAlive(handle).
func OnDrop[H, S any](handle *H, state *S, release func(*S)) runtime.Cleanup {
	if Simulated && simulating() {
		return runtime.Cleanup{} // the collector keeps no schedule
	}
	return runtime.AddCleanup(handle, func(w weak.Pointer[S]) {
		if s := w.Value(); s != nil {
			release(s)
		}
	}, weak.Make(state))
}
