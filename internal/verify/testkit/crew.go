package testkit

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// hang is how long goroutines may take before they count as stuck. It allows for an emulator on a busy machine.
// Inside a synctest bubble it passes as soon as all of them sleep.
const hang = 90 * time.Second

// Start runs work(0) to work(n-1), each in a goroutine of its own. The function it returns waits for them, and fails
// the test with every stack if they hang.
func Start(t testing.TB, n int, work func(i int)) (wait func()) {
	var running atomic.Int64
	running.Store(int64(n))
	done := make(chan struct{})
	for i := range n {
		go func() {
			defer func() {
				if running.Add(-1) == 0 {
					close(done)
				}
			}()
			work(i)
		}()
	}
	return func() {
		t.Helper()
		timer := time.NewTimer(hang)
		defer timer.Stop()
		select {
		case <-done:
		case <-timer.C:
			stacks := make([]byte, 1<<16)
			t.Fatalf("%d of %d goroutines are stuck:\n%s", running.Load(), n, stacks[:runtime.Stack(stacks, true)])
		}
	}
}

// Together is Start and its wait, for goroutines that begin at the same moment.
func Together(t testing.TB, n int, work func(i int)) {
	t.Helper()
	var arrived atomic.Int64
	Start(t, n, func(i int) {
		for arrived.Add(1); arrived.Load() < int64(n); {
			runtime.Gosched() // they stay awake, so that they leave side by side
		}
		work(i)
	})()
}

// Meanwhile calls disturb again and again, at least once, in another goroutine until stop is called.
func Meanwhile(disturb func()) (stop func()) {
	var (
		stopped atomic.Bool
		wg      sync.WaitGroup
	)
	wg.Go(func() {
		for disturb(); !stopped.Load(); disturb() {
			runtime.Gosched()
		}
	})
	return func() {
		stopped.Store(true)
		wg.Wait()
	}
}
