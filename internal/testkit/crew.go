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
	gate := NewGate(n)
	Start(t, n, func(i int) {
		gate.Pass()
		work(i)
	})()
}

// A Gate holds goroutines back until all have come. They stay awake, so that they leave it side by side.
type Gate struct{ missing atomic.Int64 }

// NewGate returns a gate for n goroutines, each of which passes it once.
func NewGate(n int) *Gate {
	g := new(Gate)
	g.missing.Store(int64(n))
	return g
}

// Pass waits for the others.
func (g *Gate) Pass() {
	for g.missing.Add(-1); g.missing.Load() > 0; {
		runtime.Gosched()
	}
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
