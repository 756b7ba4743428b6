//go:build shoalsim && (amd64 || arm64) && !go1.28 && !purego && !race && !msan && !asan

package sched

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
)

// The other simulations sleep on bells. This one plays the runtime's part in a sleep that is used twice.
func TestSimSleepEndsOnce(t *testing.T) {
	const rounds, sleeper = 2, goroutine(0x1000)
	sim.Check(t, sim.Config{Preemptions: 4, Weak: true}, func() {
		var s sleep
		var mu Mutex
		for range rounds {
			readied, waking := make(chan struct{}), false
			mu.Lock()
			sim.Go(func() {
				mu.Lock()
				waking = true
				mu.Unlock()
				if g, asleep := s.claim(); asleep && g != sleeper {
					sim.Failf("readied %#x, which is no goroutine", g)
				} else if asleep {
					Close(readied)
				}
			})
			s.begin()
			if mu.Unlock(); commit(sleeper, &s) {
				simSleep(readied, nil)
			}
			if !waking {
				sim.Failf("the sleep ended with no waker")
			}
		}
	})
}
