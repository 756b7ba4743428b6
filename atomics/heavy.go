package atomics

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A kernel's fence takes microseconds. gVisor's waits for a grace period of its host, which is milliseconds.
const (
	// The process uses the fence if most of its trials take less than slowTrial.
	trials    = 5
	slowTrial = time.Millisecond

	// It stops once its fences have overrun their allowance by maxOverrun, net of those that took less. A fence counts
	// for at most longestFence, since a process may be suspended during one, and slow ones that overlap count once.
	allowance    = 250 * time.Microsecond
	longestFence = 10 * time.Millisecond
	maxOverrun   = 8 * longestFence
)

var process = heavyFence{register: registerMembarrier, interrupt: membarrier}

// A heavyFence tracks whether the kernel will interrupt the process's threads on request, and promptly.
//
// It waits on no channel or timer, because those would belong to the synctest bubble of whoever came first.
type heavyFence struct {
	register  func() error // slow, and called at most once
	interrupt func() (took time.Duration, err error)

	started    atomic.Bool // set by the first call of ready
	registered sync.Once
	// status is nil until registration ends. If that made it ready, a fence that fails or is too slow takes it back.
	status atomic.Pointer[FenceStatus]
	// overrun is a duration that any fence writes. Of two at once, one may not count.
	overrun atomic.Int64
	// stalls is advanced by each fence that took slowTrial or more, unless another has advanced it meanwhile.
	stalls atomic.Uint32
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
			err = h.try() // a filter may allow one command and refuse the other
		}
		h.status.Store(&FenceStatus{Ready: err == nil, Reason: err})
	})
	return *h.status.Load()
}

// try makes trial fences until their majority is known.
func (h *heavyFence) try() error {
	for fast, slow := 0, 0; fast <= trials/2; {
		switch took, err := h.interrupt(); {
		case err != nil:
			return err
		case took < slowTrial:
			fast++
		case slow == trials/2:
			return tooSlow(took)
		default:
			slow++
			runtime.Gosched() // the trial has kept a P from the program
		}
	}
	return nil
}

func (h *heavyFence) fence() {
	status := h.status.Load()
	if status == nil || !status.Ready {
		stopTheWorld()
		return
	}
	stalls := h.stalls.Load()
	switch took, err := h.interrupt(); {
	case err != nil:
		h.status.CompareAndSwap(status, &FenceStatus{Reason: err})
		stopTheWorld()
	case took >= slowTrial && !h.stalls.CompareAndSwap(stalls, stalls+1):
		// Another fence has counted this stall. One accident can hold up a fence on every P.
	case h.overruns(took):
		h.status.CompareAndSwap(status, &FenceStatus{Reason: tooSlow(took)})
	}
}

// overruns counts a fence, and reports whether fences have been slow for too long to be an accident.
func (h *heavyFence) overruns(took time.Duration) bool {
	before := time.Duration(h.overrun.Load())
	now := max(before+min(took, longestFence)-allowance, 0)
	if now != before {
		h.overrun.Store(int64(now))
	}
	return now > maxOverrun
}

func tooSlow(took time.Duration) error {
	return fmt.Errorf("membarrier is too slow: the last call took %v", took.Round(10*time.Microsecond))
}

// stopTheWorld makes every running goroutine synchronize with the caller, once to stop and once to go on.
//
//go:noinline
func stopTheWorld() {
	var stats runtime.MemStats // kilobytes, which only this frame should hold
	runtime.ReadMemStats(&stats)
}
