package stm_test

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

func TestMain(m *testing.M) { testkit.Main(m) }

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
