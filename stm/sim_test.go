//go:build shoalsim

package stm_test

import (
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/shoal/shoal/internal/tl2"
	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

// simulate searches a scenario twice: with priority after one loss, and less deeply with the real number of attempts.
func simulate(t *testing.T, cfg sim.Config, scenario func()) {
	fresh := func() {
		tl2.Reset()
		scenario()
	}
	if testing.Short() {
		cfg.Preemptions = min(cfg.Preemptions, 2)
	}
	sim.Check(t, cfg, fresh)
	cfg.FullScale, cfg.Preemptions = true, min(cfg.Preemptions, 2)
	sim.Check(t, cfg, fresh)
}

// transaction returns a thread that runs fn.
func transaction(t *testing.T, fn func(tx *stm.Tx)) func() { return func() { atomically(t, fn) } }

func TestSimNoUpdateIsLost(t *testing.T) {
	simulate(t, sim.Config{Preemptions: 3}, func() {
		var a, b stm.Var[int]
		sim.Parallel(
			transaction(t, func(tx *stm.Tx) { increment(tx, &a, &b) }),
			transaction(t, func(tx *stm.Tx) { increment(tx, &b, &a) }),
		)
		holds(t, &a, 2)
		holds(t, &b, 2)
	})
}

func TestSimWriteSkew(t *testing.T) {
	simulate(t, sim.Config{Preemptions: 3}, func() {
		var a, b stm.Var[int]
		sim.Parallel(
			transaction(t, func(tx *stm.Tx) { a.Set(tx, b.Get(tx)+1) }),
			transaction(t, func(tx *stm.Tx) { b.Set(tx, a.Get(tx)+1) }),
		)
		if a.Load()+b.Load() != 3 {
			sim.Failf("write skew: neither saw the other")
		}
	})
}

func TestSimValuesAreWhole(t *testing.T) {
	type pair struct {
		n int
		p *int
	}
	check := func(value pair) {
		if value.n != *value.p {
			sim.Failf("torn value: %d beside %d", value.n, *value.p)
		}
	}
	for _, read := range []func(v *stm.Var[pair]){
		func(v *stm.Var[pair]) { check(v.Load()) },
		func(v *stm.Var[pair]) { atomically(t, func(tx *stm.Tx) { check(v.Get(tx)) }) },
	} {
		simulate(t, sim.Config{Preemptions: 3, Weak: true}, func() {
			v := stm.NewVar(pair{0, testkit.Ref(0)})
			sim.Parallel(func() { read(v) }, func() {
				store(t, v, pair{1, testkit.Ref(1)})
				store(t, v, pair{2, testkit.Ref(2)})
			})
		})
	}
}

func TestSimEveryAttemptSeesOneState(t *testing.T) {
	simulate(t, sim.Config{Preemptions: 3}, func() {
		var a, b, c stm.Var[int]
		sim.Parallel(
			func() {
				store(t, &c, 1)
				atomically(t, func(tx *stm.Tx) { increment(tx, &a, &b) })
			},
			transaction(t, func(tx *stm.Tx) {
				first := a.Get(tx)
				if c.Get(tx); b.Get(tx) != first {
					sim.Failf("an attempt saw half a commit")
				}
			}),
		)
	})
}

func TestSimPriorityNeverLoses(t *testing.T) {
	sim.Check(t, sim.Config{Preemptions: 3}, func() {
		tl2.Reset()
		var a, b stm.Var[int]
		attempts := 0
		sim.Parallel(
			transaction(t, func(tx *stm.Tx) {
				if attempts++; attempts > 2 {
					sim.Failf("a transaction lost although it had priority")
				}
				first := a.Get(tx)
				if increment(tx, &b); a.Get(tx) != first {
					sim.Failf("a variable changed within an attempt")
				}
			}),
			func() {
				store(t, &b, 10)
				store(t, &a, 1)
			},
		)
	})
}

func TestSimPriorityWritesBlindly(t *testing.T) {
	simulate(t, sim.Config{Preemptions: 4}, func() {
		var a, b stm.Var[int]
		sim.Parallel(
			transaction(t, func(tx *stm.Tx) { b.Set(tx, a.Get(tx)) }),
			func() {
				store(t, &a, 1)
				store(t, &b, 2)
				store(t, &b, 3)
			},
		)
		if got := b.Load(); got != 1 && got != 3 {
			sim.Failf("b holds %d", got)
		}
	})
}

func TestSimHistoriesAreStrictlySerializable(t *testing.T) {
	for seed := range testkit.Scale(24) {
		simulate(t, sim.Config{Runs: 150, Seed: uint64(seed), Weak: true, Procs: 3}, func() {
			var (
				vars    [registers]stm.Var[int]
				history []porcupine.Operation
			)
			random := testkit.Random(seed)
			for range 3 {
				calls := []call{randomCall(random), randomCall(random), randomCall(random)}
				sim.Go(func() {
					for _, c := range calls {
						start := int64(sim.Step())
						c.run(&vars, func() {})
						history = append(history, porcupine.Operation{Input: c, Call: start, Return: int64(sim.Now())})
					}
				})
			}
			if sim.Wait(); !porcupine.CheckOperations(oneAtATime, history) {
				sim.Failf("no serial order: %+v", history)
			}
		})
	}
}

func TestSimReadersWriteNothing(t *testing.T) {
	reading, loads := false, 0
	observe := func(access sim.Access) {
		if loads++; reading && access.Kind != sim.Load {
			t.Errorf("a transaction that only reads made a %v", access.Kind)
		}
	}
	simulate(t, sim.Config{RoundRobin: 1, Observe: observe}, func() {
		var a, b stm.Var[int]
		store(t, &a, 1)
		atomically(t, func(tx *stm.Tx) {
			reading, loads = true, 0
			a.Get(tx)
			b.Get(tx)
		})
		a.Load()
		reading = false
	})
	if loads == 0 {
		t.Error("the simulator saw nothing")
	}
}
