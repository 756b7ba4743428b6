//go:build shoalsim

package stm_test

import (
	"context"
	"testing"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/stm"
)

// In these cases a wake-up that is lost shows as a deadlock.

func TestSimCommitAgainstFallingAsleep(t *testing.T) {
	simulate(t, sim.Config{}, func() {
		var a, b stm.Var[int]
		sim.Parallel(
			transaction(t, func(tx *stm.Tx) {
				if a.Get(tx)+b.Get(tx) < 2 {
					tx.Retry()
				}
			}),
			func() {
				store(t, &b, 1)
				store(t, &a, 1)
			},
		)
	})
}

// One commit must wake both sleepers, and the one that sleeps again must not lose its flag to the one that leaves.
func TestSimSleepersShareAVariable(t *testing.T) {
	simulate(t, sim.Config{}, func() {
		var v stm.Var[int]
		sim.Go(transaction(t, func(tx *stm.Tx) { await(tx, &v, 2) }))
		sim.Quiesce()
		sim.Go(transaction(t, func(tx *stm.Tx) { await(tx, &v, 1) }))
		store(t, &v, 1)
		if asleep := sim.Quiesce(); asleep != 1 {
			sim.Failf("%d transactions sleep, want 1", asleep)
		}
		store(t, &v, 2)
	})
}

// The commit that fails has locked the sleeper's variable, and must give it back with its flag.
func TestSimFailedCommitKeepsTheSleeper(t *testing.T) {
	simulate(t, sim.Config{}, func() {
		var v, other stm.Var[int]
		sim.Go(transaction(t, func(tx *stm.Tx) { await(tx, &v, 1) }))
		sim.Quiesce()
		sim.Parallel(
			transaction(t, func(tx *stm.Tx) { v.Set(tx, other.Get(tx)+1) }),
			func() { store(t, &other, 1) },
		)
	})
}

// The sleeper that is cancelled is the first in line, so a wake-up that it no longer needs must reach the other.
func TestSimCancellationAgainstWakeUp(t *testing.T) {
	outcomes := map[error]bool{}
	simulate(t, sim.Config{}, func() {
		var v, taken stm.Var[int]
		var err error
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		sim.Go(func() {
			err = stm.AtomicallyContext(ctx, func(tx *stm.Tx) error { await(tx, &v, 1); taken.Set(tx, 1); return nil })
		})
		sim.Quiesce()
		sim.Go(transaction(t, func(tx *stm.Tx) { await(tx, &v, 1) }))
		sim.Quiesce()
		sim.Parallel(func() { sim.Opaque(cancel) }, func() { store(t, &v, 1) })
		if sim.Wait(); (taken.Load() == 1) != (err == nil) {
			sim.Failf("the call returned %v, and wrote %d", err, taken.Load())
		}
		outcomes[err] = true
	})
	if !outcomes[nil] || !outcomes[context.Canceled] {
		t.Errorf("the call only ever returned %v", outcomes)
	}
}

// Whichever variable is set, just its alternative and the enclosing ones count.
func TestSimNestedChoice(t *testing.T) {
	for set, want := range []int{111, 121, 31} {
		simulate(t, sim.Config{}, func() {
			var (
				vars [3]stm.Var[int]
				sum  stm.Var[int]
			)
			add := func(tx *stm.Tx, n int) { sum.Set(tx, sum.Get(tx)+n) }
			wait := func(i int) func(tx *stm.Tx) error {
				return func(tx *stm.Tx) error { add(tx, 10*(i+1)); await(tx, &vars[i], 1); return nil }
			}
			sim.Parallel(
				transaction(t, func(tx *stm.Tx) {
					add(tx, 1)
					_ = tx.OrElse(func(tx *stm.Tx) error { add(tx, 100); return tx.OrElse(wait(0), wait(1)) }, wait(2))
				}),
				func() { store(t, &vars[set], 1) },
			)
			if got := sum.Load(); got != want {
				sim.Failf("the alternatives left %d, want %d", got, want)
			}
		})
	}
}

func TestSimRetryWithPriority(t *testing.T) {
	search(t, sim.Config{}, func() {
		var v stm.Var[int]
		sim.Parallel(
			holder(t, func(tx *stm.Tx) { await(tx, &v, 1) }),
			func() { store(t, &v, 1) },
		)
	})
}

// Two writers line up behind a holder, with priority or without. Its end races with the first one's cancellation.
func TestSimLineBehindAHolder(t *testing.T) {
	simulate(t, sim.Config{}, func() {
		var v stm.Var[int]
		var err error
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		holder(t, func(tx *stm.Tx) {
			increment(tx, &v)
			sim.Go(func() { err = stm.AtomicallyContext(ctx, func(tx *stm.Tx) error { increment(tx, &v); return nil }) })
			sim.Quiesce()
			sim.Go(func() { sim.Opaque(cancel); atomically(t, func(tx *stm.Tx) { increment(tx, &v) }) })
		})()
		if sim.Wait(); v.Load() != map[error]int{nil: 3, context.Canceled: 2}[err] {
			sim.Failf("the variable holds %d, and the first writer returned %v", v.Load(), err)
		}
	})
}

// The first of a line finds a second holder when the first has ended. That one's end races with another who joins.
func TestSimLineOutlastsAHolder(t *testing.T) {
	search(t, sim.Config{FullScale: true, Preemptions: 1}, func() {
		var v stm.Var[int]
		var gate sched.Mutex
		write := transaction(t, func(tx *stm.Tx) { increment(tx, &v) })
		gate.Lock()
		sim.Go(holder(t, func(tx *stm.Tx) { v.Get(tx); gate.Lock() }))
		sim.Quiesce()
		sim.Go(write)
		sim.Quiesce()
		holder(t, func(tx *stm.Tx) {
			v.Get(tx)
			gate.Unlock()
			sim.Quiesce()
			sim.Go(write)
		})()
		sim.Wait()
		holds(t, &v, 2)
	})
}
