//go:build shoalsim

package sim

import (
	"context"
	"iter"
	"runtime/pprof"
	"unsafe"
)

// profileLabel returns the calling goroutine's profiler labels. It is the cheapest way to tell a simulated thread
// from a timer or a cleanup that uses atomics at the same time.
//
//go:linkname profileLabel runtime/pprof.runtime_getProfLabel
func profileLabel() unsafe.Pointer

var (
	labelled    = pprof.WithLabels(context.Background(), pprof.Labels("shoal", "sim"))
	threadLabel = labelOf(labelled)
)

func labelOf(ctx context.Context) unsafe.Pointer {
	pprof.SetGoroutineLabels(ctx)
	defer pprof.SetGoroutineLabels(context.Background())
	return profileLabel()
}

// Current returns the calling thread, or nil outside a simulation.
func Current() *Thread {
	if profileLabel() != threadLabel {
		return nil
	}
	return running.current
}

// A coroutine carries a thread. It serves one run after another, so that its stack grows only once.
type coroutine struct {
	resume  func() (struct{}, bool)
	stop    func()
	suspend func(struct{}) bool
	exited  bool // the thread called runtime.Goexit, which the coroutine cannot survive
}

func newCoroutine(t *Thread) *coroutine {
	c := new(coroutine)
	c.resume, c.stop = iter.Pull(func(suspend func(struct{}) bool) {
		pprof.SetGoroutineLabels(labelled)
		c.suspend, c.exited = suspend, false
		defer func() {
			c.exited = true
			suspend(struct{}{})
		}()
		for more := true; more; more = suspend(struct{}{}) {
			t.main()
		}
	})
	return c
}

// end stops the coroutine from a goroutine of its own, to which iter.Pull passes on a Goexit.
func (c *coroutine) end() {
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		c.stop()
	}()
	<-ended
}
