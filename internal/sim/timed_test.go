//go:build shoalsim

package sim_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/sim"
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
