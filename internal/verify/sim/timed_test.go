//go:build shoalsim

package sim_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/sim"
)

func TestSimTimedRunsWhoIsBehind(t *testing.T) {
	var order []int
	timing := sim.Timing{Pause: 250, Turn: 1, Access: func(a sim.Access) int {
		order = append(order, a.Thread)
		return 100
	}}
	err := sim.Timed(sim.Config{}, timing, func() {
		var w atomics.Word
		sim.Parallel(
			func() { w.Load(); atomics.Pause(); w.Load() }, // at 0 and 350
			func() {
				for range 5 { // at 0, 100, 200, 300 and 400
					w.Load()
				}
			},
		)
	})
	if want := []int{1, 2, 2, 2, 2, 1, 2}; err != nil || !slices.Equal(order, want) {
		t.Errorf("got %v, %v, want %v", order, err, want)
	}
}

// The first thread comes to the lock while it is free, but at a time when the second will have taken it.
func TestSimTimedCountsAWaitForALock(t *testing.T) {
	failed := 0
	timing := sim.Timing{Pause: 100, Turn: 1, Access: func(a sim.Access) int {
		if a.Kind == sim.FailedUpdate {
			failed++
		}
		return 0
	}}
	err := sim.Timed(sim.Config{}, timing, func() {
		var mu sched.Mutex
		sim.Parallel(
			func() { sim.Step(); atomics.Pause(); mu.Lock(); atomics.Pause(); mu.Unlock() },
			func() {
				sim.Step()
				sim.Step()
				mu.Lock()
				atomics.Pause()
				atomics.Pause()
				mu.Unlock()
			},
		)
	})
	if err != nil || failed != 1 {
		t.Errorf("got %d failed attempts and %v, want 1", failed, err)
	}
}

func TestSimTimedReportsDeadlock(t *testing.T) {
	err := sim.Timed(sim.Config{}, sim.Timing{Access: func(sim.Access) int { return 0 }}, func() {
		var mu sched.Mutex
		mu.Lock()
		mu.Lock()
	})
	if err == nil || !strings.Contains(err.Error(), "deadlock") {
		t.Errorf("got %v, want a deadlock", err)
	}
}
