package stm_test

import (
	"testing"

	"go.uber.org/goleak"

	"github.com/shoal/shoal/stm"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// atomically runs a transaction that should not fail.
func atomically(t testing.TB, fn func(tx *stm.Tx)) {
	if err := stm.Atomically(func(tx *stm.Tx) error { fn(tx); return nil }); err != nil {
		t.Errorf("Atomically returned %v", err)
	}
}

func store[T any](t testing.TB, v *stm.Var[T], value T) {
	atomically(t, func(tx *stm.Tx) { v.Set(tx, value) })
}
