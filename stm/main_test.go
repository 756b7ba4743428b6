package stm_test

import (
	"errors"
	"testing"

	"github.com/shoal/shoal/internal/tl2"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

func TestMain(m *testing.M) { testkit.Main(m) }

var errRefused = errors.New("refused")

// atomically runs a transaction that should not fail.
func atomically(t testing.TB, fn func(tx *stm.Tx)) {
	if err := stm.Atomically(func(tx *stm.Tx) error { fn(tx); return nil }); err != nil {
		t.Errorf("Atomically returned %v", err)
	}
}

func store[T any](t testing.TB, v *stm.Var[T], value T) {
	atomically(t, func(tx *stm.Tx) { v.Set(tx, value) })
}

// meanwhile commits a transaction from another goroutine, and waits for it. Called inside a function, it makes a
// conflict at an exact point.
func meanwhile(t testing.TB, fn func(tx *stm.Tx)) { testkit.Aside(t, func() { atomically(t, fn) }) }

func increment(tx *stm.Tx, vars ...*stm.Var[int]) {
	for _, v := range vars {
		v.Set(tx, v.Get(tx)+1)
	}
}

func holds[T comparable](t testing.TB, v *stm.Var[T], want T) {
	t.Helper()
	if got := v.Load(); got != want {
		t.Errorf("the variable holds %v, want %v", got, want)
	}
}

// await retries until v holds at least so much.
func await(tx *stm.Tx, v *stm.Var[int], least int) {
	if v.Get(tx) < least {
		tx.Retry()
	}
}

// choose runs a transaction that is one OrElse, and should not fail.
func choose(t testing.TB, alternatives ...func(tx *stm.Tx) error) {
	if err := stm.Atomically(func(tx *stm.Tx) error { return tx.OrElse(alternatives...) }); err != nil {
		t.Errorf("OrElse returned %v", err)
	}
}

// withPriority returns a function whose attempts lose until they have priority, and then call fn. They lose to commits
// that they make themselves, which is the mistake of nesting, but needs no second goroutine.
func withPriority(t testing.TB, fn func(tx *stm.Tx) error) func(tx *stm.Tx) error {
	var bait stm.Var[int]
	return func(tx *stm.Tx) error {
		if !tl2.HasPriority((*tl2.Tx)(tx)) {
			bait.Get(tx)
			store(t, &bait, 1)
			bait.Get(tx)
			t.Error("a read of a changed variable returned")
		}
		return fn(tx)
	}
}
