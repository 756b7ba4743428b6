package testkit

import (
	"runtime/debug"
	"runtime/metrics"
	"testing"
)

// A Peak follows the resident memory of the process as its host sees it: unlike a Gauge, it forces no collection.
// Where [Resident] cannot ask the system, it follows what the Go runtime holds.
type Peak struct {
	read       func() int64
	base, most int64
}

// NewPeak first gives back what earlier tests have left.
func NewPeak() *Peak {
	Gauge(Heap).Settled()
	debug.FreeOSMemory()
	p := &Peak{read: heldByTheRuntime}
	if residentTells() {
		p.read = residentBytes
	}
	p.base = p.read()
	return p
}

// Look takes a sample, and returns the most by which memory has grown in any.
func (p *Peak) Look() int64 {
	p.most = max(p.most, p.read()-p.base)
	return p.most
}

// LimitMemory lets the process grow by headroom, as GOMEMLIMIT would, and leaves nothing else to start a collection.
// Call it after NewPeak.
func LimitMemory(t testing.TB, headroom int64) {
	limit, percent := debug.SetMemoryLimit(heldByTheRuntime()+headroom), debug.SetGCPercent(-1)
	t.Cleanup(func() {
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(limit)
	})
}

// heldByTheRuntime is what GOMEMLIMIT limits.
func heldByTheRuntime() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}
