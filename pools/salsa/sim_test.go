//go:build shoalsim

package salsa_test

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/simtest"
	"github.com/shoal/shoal/pools/salsa"
)

// In the simulator a producer shifts up with its first put, and a consumer owns the chunk of its third item. A turn
// has three items, and with more than two lanes an empty one is dismissed.

func TestSimConformance(t *testing.T) {
	simtest.Bag(t, "chunks of 1", salsa.New[int], salsa.Config{ChunkSize: 1}, simtest.Options{Preemptions: 1})
	simtest.Bag(t, "chunks of 2", salsa.New[int], salsa.Config{ChunkSize: 2}, simtest.Options{})
	simtest.Bag(t, "chunks of 3", salsa.New[int], salsa.Config{ChunkSize: 3}, simtest.Options{Preemptions: 1})
}

type script = simtest.Case

func searchCases(t *testing.T, chunkSize int, cases ...script) {
	t.Helper()
	only := simtest.Options{Only: true, Cases: cases}
	simtest.Bag(t, "case", salsa.New[int], salsa.Config{ChunkSize: chunkSize}, only)
}

func TestSimRobbery(t *testing.T) {
	// x owns the chunk, and has its next items in sight.
	const owner = "a9 x x x x"
	robbed := []string{"salsacore.Claim", "salsacore.revoke", "salsacore.agree"}
	searchCases(t, 9,
		script{Name: "one thief", Setup: owner, Threads: []string{"x x", "y"}, Preemptions: 3, Reach: robbed},
		script{Name: "two thieves", Setup: owner, Threads: []string{"x", "y", "z"}, Reach: robbed},
		script{Name: "thief shifts up", Setup: owner, Threads: []string{"x", "y y y y y"}, Reach: robbed},
		script{
			Name: "batches", Setup: owner, Threads: []string{"x2", "y2"}, Preemptions: 3,
			Reach: []string{"salsacore.claimOwned", "salsacore.revoke"},
		},
		script{
			Name: "owner leaves", Setup: owner, Threads: []string{"x x-", "y"},
			Reach: []string{"salsacore.leave", "salsacore.revoke"},
		},
	)
	searchCases(t, 5,
		script{Name: "last item", Setup: "a5 x x x x", Threads: []string{"x", "y"}, Preemptions: 3, Reach: robbed},
		script{Name: "three at the last", Setup: "a5 x x x x", Threads: []string{"x", "y", "z"}, Preemptions: 1},
	)
	searchCases(t, 6,
		script{Name: "late claim", Setup: "a6 x x x x", Threads: []string{"y x2", "z"}, Reach: robbed[1:]},
	)
}

func TestSimRecycling(t *testing.T) {
	recycled := []string{"salsacore.keepSpare", "salsacore.takeSpare"}
	searchCases(t, 1,
		script{Name: "under a thief", Setup: "a a", Threads: []string{"x x a a", "y"}, Reach: recycled},
		script{Name: "under a walker", Setup: "a a a x", Threads: []string{"x x a", "y"}, Reach: recycled},
		script{Name: "steady flow", Setup: "a x a", Threads: []string{"a a", "x x"}, Reach: recycled},
		script{
			Name: "to another consumer", Setup: "a a a y y y", Threads: []string{"a a", "x"},
			Reach: []string{"salsacore.findSpare"},
		},
	)
	searchCases(t, 2,
		script{Name: "past a holder", Setup: "a6 x", Threads: []string{"x x x x a a", "y"}, Reach: recycled},
	)
}

func TestSimEmptiness(t *testing.T) {
	searchCases(t, 6,
		script{
			Name: "put in high gear", Setup: "a a x x", Threads: []string{"a", "x"}, Preemptions: 3,
			Reach: []string{"salsacore.confirmEmpty"},
		},
		// The empty get shifts the producers down, or x would linger and make its first pass again.
		script{Name: "item moves behind the pass", Setup: "a b x y x b", Threads: []string{"x", "a y"}, Preemptions: 3},
		script{Name: "lane appears behind the pass", Setup: "a", Threads: []string{"x", "b y"}, Preemptions: 3},
	)
}

func TestSimIdleLanes(t *testing.T) {
	const idle = "a b c x x x x"
	dismissed := []string{"salsacore.dismiss"}
	searchCases(t, 6,
		script{
			Name: "put against dismissal", Setup: "a b c x x x y", Threads: []string{"a", "x"},
			Reach: []string{"salsacore.dismiss", "salsacore.keepSeat"},
		},
		script{Name: "two puts against dismissal", Setup: idle, Threads: []string{"b b b", "x"}, Reach: dismissed},
		script{Name: "two dismiss", Setup: idle, Threads: []string{"c x", "y"}, Reach: dismissed},
	)
}

func TestSimTurns(t *testing.T) {
	searchCases(t, 9,
		script{
			Name: "rescue from an owner", Setup: "a9 x x x x b9 y y y y y", Threads: []string{"x", "y y y"},
			Reach: []string{"salsacore.stalled", "salsacore.revoke"},
		},
	)
}
