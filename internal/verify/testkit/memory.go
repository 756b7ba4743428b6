package testkit

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"testing"
	"time"
)

// A Gauge measures the memory of the whole process in bytes, after a collection. So a test that reads one must not
// run in parallel with others.
type Gauge func() int64

// Heap is the Gauge of what is reachable on the Go heap.
func Heap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// Resident returns the Gauge of resident memory, which sees mappings outside the heap too. Where the system does not
// tell, the race detector's own memory would drown the figure, or memory can never shrink, as on wasm, it returns Heap.
func Resident() Gauge {
	if !residentTells() {
		return Heap
	}
	return func() int64 {
		debug.FreeOSMemory()
		return residentBytes()
	}
}

func residentTells() bool {
	_, err := residentPages()
	return err == nil && !Race && runtime.GOARCH != "wasm"
}

func residentBytes() int64 {
	pages, err := residentPages()
	if err != nil {
		panic(err)
	}
	return pages * int64(os.Getpagesize())
}

func residentPages() (pages int64, err error) {
	text, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		return 0, err
	}
	var size int64
	_, err = fmt.Sscan(string(text), &size, &pages)
	return pages, err
}

// Settled reads the gauge until it stops falling, so that what earlier tests dropped is not counted.
func (g Gauge) Settled() int64 {
	for last := g(); ; {
		time.Sleep(time.Millisecond) // cleanups run in the background
		now := g()
		if now > last-16<<10 {
			return now
		}
		last = now
	}
}

// Returns fails the test unless the gauge comes down to at most slack above base.
func (g Gauge) Returns(t testing.TB, base, slack int64, after string) {
	t.Helper()
	var now int64
	if !Eventually(t, func() bool { now = g(); return now <= base+slack }) {
		t.Errorf("%d KiB are still held after %s, want at most %d", (now-base)>>10, after, slack>>10)
	}
}

// Eventually polls for something that gives no signal, such as a cleanup, and reports whether it happened.
func Eventually(t testing.TB, happened func() bool) bool {
	deadline := time.Now().Add(patience(t))
	for pause := 200 * time.Microsecond; !happened(); pause = min(2*pause, 100*time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
		time.Sleep(pause)
	}
	return true
}

// Aside runs work on another stack, so that no stale pointer on the caller's keeps anything alive.
func Aside(t testing.TB, work func()) {
	t.Helper()
	Start(t, 1, func(int) { work() })()
}
