//go:build shoalsim

package stm_test

import (
	"testing"

	"github.com/shoal/shoal/internal/tl2"
	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

// simulate searches a scenario twice: with priority after one loss, and less deeply with the real number of attempts.
func simulate(t *testing.T, cfg sim.Config, scenario func()) {
	search(t, cfg, scenario)
	cfg.FullScale, cfg.Preemptions = true, min(cfg.Preemptions, 2)
	search(t, cfg, scenario)
}

// search searches a scenario once: by default, with priority after one loss.
func search(t *testing.T, cfg sim.Config, scenario func()) {
	if testing.Short() {
		cfg.Preemptions = min(cfg.Preemptions, 2)
	}
	sim.Check(t, cfg, func() {
		tl2.Reset()
		scenario()
	})
}

// holder returns a thread that runs fn with priority.
func holder(t *testing.T, fn func(tx *stm.Tx)) func() {
	return func() { _ = stm.Atomically(withPriority(t, func(tx *stm.Tx) error { fn(tx); return nil })) }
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

// At small scale, a variable's second write ticks the clock, and so does a commit of three.
func TestSimSnapshotAdvancesAgainstACommit(t *testing.T) {
	search(t, sim.Config{}, func() {
		var a, b, c, newer stm.Var[int]
		attempts := 0
		atomically(t, func(tx *stm.Tx) {
			first := a.Get(tx)
			if attempts++; attempts == 1 {
				store(t, &newer, 1)
				store(t, &newer, 2)
				sim.Go(transaction(t, func(tx *stm.Tx) { increment(tx, &a, &b, &c) }))
			}
			if newer.Get(tx); b.Get(tx) != first {
				sim.Failf("an attempt saw half a commit")
			}
		})
	})
}

// The rival's commit comes before the holder's attempt or after it, even once the rival has priority too.
func TestSimFirstHolderNeverLoses(t *testing.T) {
	search(t, sim.Config{Preemptions: 3, Reach: []string{"tl2.flagAtLast", "tl2.stepBack"}}, func() {
		var a, b stm.Var[int]
		attempts := 0
		holder(t, func(tx *stm.Tx) {
			if attempts++; attempts > 1 {
				sim.Failf("a transaction lost although it had priority")
			}
			sim.Go(transaction(t, func(tx *stm.Tx) { a.Set(tx, 1); increment(tx, &b) }))
			first := a.Get(tx)
			if increment(tx, &b); a.Get(tx) != first {
				sim.Failf("a variable changed within an attempt")
			}
		})()
		if sim.Wait(); b.Load() != 2 {
			sim.Failf("an update was lost")
		}
	})
}

// Each of two holders reads what the other writes. The later one must give way, or be overruled.
func TestSimHoldersAgainstEachOther(t *testing.T) {
	search(t, sim.Config{}, func() {
		var a, b, c stm.Var[int]
		sim.Parallel(
			holder(t, func(tx *stm.Tx) { a.Set(tx, b.Get(tx)+1); c.Set(tx, a.Get(tx)) }),
			holder(t, func(tx *stm.Tx) {
				if b.Set(tx, a.Get(tx)+1); c.Get(tx) != b.Get(tx)-1 {
					sim.Failf("an attempt saw half a commit")
				}
			}),
		)
		if a.Load()+b.Load() != 3 {
			sim.Failf("write skew: neither saw the other")
		}
	})
}

// Unlike a holder that has more to read, one that goes straight to its commit learns only there that it was overruled.
func TestSimWriteSkewWithPriority(t *testing.T) {
	for _, rival := range []func(*testing.T, func(*stm.Tx)) func(){transaction, holder} {
		search(t, sim.Config{}, func() {
			var a, b stm.Var[int]
			sim.Parallel(
				holder(t, func(tx *stm.Tx) { a.Set(tx, b.Get(tx)+1) }),
				rival(t, func(tx *stm.Tx) { b.Set(tx, a.Get(tx)+1) }),
			)
			if a.Load()+b.Load() != 3 {
				sim.Failf("write skew: neither saw the other")
			}
		})
	}
}

func TestSimPriorityWritesBlindly(t *testing.T) {
	search(t, sim.Config{Preemptions: 3}, func() {
		var a, b stm.Var[int]
		sim.Parallel(
			holder(t, func(tx *stm.Tx) { b.Set(tx, a.Get(tx)) }),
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
