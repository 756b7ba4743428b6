package atomics

import (
	"runtime"
	"sync"
	"sync/atomic"
)

var process = heavyFence{register: registerMembarrier, interrupt: membarrier}

// A heavyFence tracks whether the kernel will interrupt the process's threads on request.
//
// It waits on no channel or timer, because those would belong to the synctest bubble of whoever came first.
type heavyFence struct {
	register  func() error // slow, and called at most once
	interrupt func() error

	started    atomic.Bool // set by the first call of ready
	registered sync.Once
	// status is nil until registration ends. If that made it ready, the first fence that fails takes it back.
	status atomic.Pointer[FenceStatus]
}

func (h *heavyFence) ready() bool {
	if status := h.status.Load(); status != nil {
		return status.Ready
	}
	if !h.started.Load() && !h.started.Swap(true) {
		go h.await()
	}
	return false
}

func (h *heavyFence) await() FenceStatus {
	h.registered.Do(func() {
		err := h.register()
		if err == nil {
			err = h.interrupt() // a filter may allow one command and refuse the other
		}
		h.status.Store(&FenceStatus{Ready: err == nil, Reason: err})
	})
	return *h.status.Load()
}

func (h *heavyFence) fence() {
	if status := h.status.Load(); status != nil && status.Ready {
		err := h.interrupt()
		if err == nil {
			return
		}
		h.status.CompareAndSwap(status, &FenceStatus{Reason: err})
	}
	stopTheWorld()
}

// stopTheWorld makes every running goroutine synchronize with the caller, once to stop and once to go on.
//
//go:noinline
func stopTheWorld() {
	var stats runtime.MemStats // kilobytes, which only this frame should hold
	runtime.ReadMemStats(&stats)
}
