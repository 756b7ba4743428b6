package stm_test

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

// A choiceModel draws nested choices while it runs them, and keeps in want what the variables should hold.
type choiceModel struct {
	t    *rapid.T
	vars []stm.Var[string]
	want []string
}

func (m *choiceModel) body(tx *stm.Tx, depth int) {
	for range rapid.IntRange(0, 6).Draw(m.t, "steps") {
		switch i, kind := rapid.IntRange(0, len(m.vars)-1).Draw(m.t, "variable"), rapid.IntRange(0, 2).Draw(m.t, "kind"); {
		case kind == 0 && depth > 0:
			m.choice(tx, depth-1)
		case kind == 1:
			m.want[i] = fmt.Sprint(rapid.Int().Draw(m.t, "value"))
			m.vars[i].Set(tx, m.want[i])
		default:
			if got := m.vars[i].Get(tx); got != m.want[i] {
				m.t.Fatalf("Get returned %q, want %q", got, m.want[i])
			}
		}
	}
}

// choice has some alternatives retry, and the next one end in any other way.
func (m *choiceModel) choice(tx *stm.Tx, depth int) {
	retries := rapid.IntRange(0, 2).Draw(m.t, "retries")
	end := rapid.SampledFrom([]string{"nil", "nil", "error", "panic"}).Draw(m.t, "end")
	before, calls := slices.Clone(m.want), 0
	alternative := func(tx *stm.Tx) error {
		calls++
		if m.body(tx, depth); calls > retries && end == "nil" {
			return nil
		}
		switch copy(m.want, before); {
		case calls <= retries:
			return tx.OrElse(func(tx *stm.Tx) error { m.vars[0].Set(tx, "undone"); return tx.OrElse() })
		case end == "panic":
			panic(errRefused)
		}
		return errRefused
	}
	defer func() {
		if end == "panic" && calls > retries {
			if got := recover(); got != errRefused {
				panic(got)
			}
		}
	}()
	err := tx.OrElse(alternative, alternative, alternative, explode)
	if calls != retries+1 || end == "panic" || (err != nil) != (end == "error") {
		m.t.Fatalf("OrElse returned %v after %d alternatives, want %s after %d", err, calls, end, retries+1)
	}
}

func TestChoicesMatchAnArray(t *testing.T) {
	testkit.Property(t, 300, func(t *rapid.T) {
		n := rapid.IntRange(1, 8).Draw(t, "variables")
		m := choiceModel{t, make([]stm.Var[string], n), make([]string, n)}
		for range 2 {
			_ = stm.Atomically(func(tx *stm.Tx) error { m.body(tx, 3); return nil })
			for i := range m.vars {
				if got := m.vars[i].Load(); got != m.want[i] {
					t.Fatalf("Load returned %q, want %q", got, m.want[i])
				}
			}
		}
	})
}

func TestEveryAlternativesReadsWakeTheSleeper(t *testing.T) {
	for changed := range 4 {
		synctest.Test(t, func(t *testing.T) {
			var vars [4]stm.Var[int]
			wait := func(i int) func(tx *stm.Tx) error {
				return func(tx *stm.Tx) error { increment(tx, &vars[i]); await(tx, &vars[i], 100); return nil }
			}
			attempts := asleep(t, func(tx *stm.Tx) {
				_ = tx.OrElse(func(tx *stm.Tx) error { vars[0].Get(tx); return errRefused })
				_ = tx.OrElse(func(tx *stm.Tx) error { return tx.OrElse(wait(1), wait(2)) }, wait(3))
			})
			store(t, &vars[changed], 1)
			hasRun(t, attempts, 2, fmt.Sprint("a change to variable ", changed))
			store(t, &vars[3], 100)
			synctest.Wait()
			holds(t, &vars[3], 101)
		})
	}
}

// An alternative that was passed over must still be impossible when the next one commits.
func TestUndoneAlternativesReadsAreChecked(t *testing.T) {
	var ready, first, second stm.Var[int]
	choose(t,
		func(tx *stm.Tx) error { await(tx, &ready, 1); increment(tx, &first); return nil },
		func(tx *stm.Tx) error {
			meanwhile(t, func(tx *stm.Tx) { ready.Set(tx, 1) })
			increment(tx, &second)
			return nil
		},
	)
	holds(t, &first, 1)
	holds(t, &second, 0)
}

func TestConflictInAnAlternativeIsNoRetry(t *testing.T) {
	for _, afterRecover := range []func(tx *stm.Tx){nil, func(*stm.Tx) {}, (*stm.Tx).Retry} {
		v, attempts := stm.NewVar(0), 0
		choose(t, func(tx *stm.Tx) error {
			defer func() {
				if afterRecover != nil && recover() != nil {
					afterRecover(tx)
				}
			}()
			v.Get(tx)
			if attempts++; attempts == 1 {
				meanwhile(t, func(tx *stm.Tx) { increment(tx, v) })
			}
			increment(tx, v)
			return nil
		}, func(*stm.Tx) error { t.Error("the second alternative ran"); return nil })
		holds(t, v, 2)
	}
}
