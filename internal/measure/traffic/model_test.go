//go:build shoalsim

package main

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
)

func TestSimModel(t *testing.T) {
	// Threads 0 and 1 share a node, and 2 and 3 the other.
	c := newCaches(machine{threads: 4, nodes: 2})
	for _, step := range []struct {
		name       string
		thread     int
		kind       sim.Kind
		addr, size uintptr
		want       counts
	}{
		{"first touch", 0, sim.Write, 0, 8, counts{}},
		{"own line", 0, sim.StoreRelease, 8, 8, counts{}},
		{"read of a neighbour's line", 1, sim.Read, 56, 8, counts{moves: 1}},
		{"read again", 1, sim.Load, 0, 8, counts{}},
		{"the writer keeps a copy", 0, sim.Load, 0, 8, counts{}},
		{"write to a shared line", 0, sim.StoreRelaxed, 0, 8, counts{moves: 1}},
		{"read from afar", 2, sim.Load, 0, 8, counts{moves: 1, crossings: 1}},
		{"read with a copy near", 3, sim.Load, 0, 8, counts{moves: 1}},
		{"update with a copy afar", 3, sim.Update, 0, 8, counts{updates: 1, moves: 1, crossings: 1}},
		{"failure", 2, sim.FailedUpdate, 0, 8, counts{updates: 1, failed: 1, moves: 1}},
		{"the failure took the line", 2, sim.Store, 0, 8, counts{updates: 1}},
		{"the next line is another", 3, sim.Write, 64, 8, counts{}},
		{"read across two lines", 0, sim.Read, 56, 16, counts{moves: 2, crossings: 2}},
		{"full fence", 1, sim.FullFence, 0, 0, counts{updates: 1}},
		{"heavy fence", 1, sim.HeavyFence, 0, 0, counts{interrupts: 3}},
	} {
		got := c.access(sim.Access{Thread: step.thread, Kind: step.kind, Addr: step.addr, Size: step.size})
		if got != step.want {
			t.Errorf("%s: got %+v, want %+v", step.name, got, step.want)
		}
	}
}
