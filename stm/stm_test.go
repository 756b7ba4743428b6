package stm_test

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

// An ending is a way for a function to end without committing.
type ending struct {
	name string
	end  func() error
	// What the caller gets. If it gets neither, it must not go on at all.
	err, panicValue error
}

var endings = []ending{
	{name: "error", end: func() error { return errRefused }, err: errRefused},
	{name: "panic", end: func() error { panic(errRefused) }, panicValue: errRefused},
	{name: "Goexit", end: func() error { runtime.Goexit(); return nil }},
}

// run runs a function that ends in this way, and checks what reaches the caller.
func (e ending) run(t *testing.T, fn func(tx *stm.Tx) error) {
	testkit.Aside(t, func() {
		defer func() {
			if got := recover(); got != e.panicValue {
				t.Errorf("Atomically panicked with %v, want %v", got, e.panicValue)
			}
		}()
		if err := stm.Atomically(fn); err != e.err || e.err == nil {
			t.Errorf("Atomically returned %v", err)
		}
	})
}

func TestFailureWritesNothing(t *testing.T) {
	for _, e := range endings {
		t.Run(e.name, func(t *testing.T) {
			v, other, calls := stm.NewVar(1), stm.NewVar(1), 0
			e.run(t, func(tx *stm.Tx) error {
				calls++
				v.Set(tx, 100)
				return e.end()
			})
			if calls != 1 {
				t.Errorf("the function ran %d times", calls)
			}
			store(t, other, 2) // would carry along a write that was left in the set
			holds(t, v, 1)
		})
	}
}

func explode(*stm.Tx) error { panic(errRefused) }

func TestPanicKeepsItsStack(t *testing.T) {
	defer func() {
		if stack := string(debug.Stack()); recover() == nil || !strings.Contains(stack, "stm_test.explode") {
			t.Errorf("the panic does not lead to its cause:\n%s", stack)
		}
	}()
	_ = stm.Atomically(explode)
}

func TestTransactionsMatchAnArray(t *testing.T) {
	testkit.Property(t, 200, func(t *rapid.T) {
		n := testkit.Count(t, 300)
		vars, committed := make([]stm.Var[string], n), make([]string, n)
		for range rapid.IntRange(1, 5).Draw(t, "transactions") {
			want, outcome := slices.Clone(committed), rapid.SampledFrom([]error{nil, errRefused}).Draw(t, "outcome")
			err := stm.Atomically(func(tx *stm.Tx) error {
				for range testkit.Count(t, 600) {
					i := rapid.IntRange(0, n-1).Draw(t, "variable")
					if rapid.Bool().Draw(t, "write") {
						want[i] = fmt.Sprint(rapid.Int().Draw(t, "value"))
						vars[i].Set(tx, want[i])
					} else if got := vars[i].Get(tx); got != want[i] {
						t.Fatalf("Get returned %q, want %q", got, want[i])
					}
				}
				return outcome
			})
			if err != outcome {
				t.Fatalf("Atomically returned %v, want %v", err, outcome)
			}
			if err == nil {
				committed = want
			}
			for i := range vars {
				if got := vars[i].Load(); got != committed[i] {
					t.Fatalf("Load returned %q, want %q", got, committed[i])
				}
			}
		}
	})
}

func TestReadsItsOwnWritesAndHidesThem(t *testing.T) {
	vars := make([]stm.Var[int], 5000) // the sets grow several times between a write and its read
	atomically(t, func(tx *stm.Tx) {
		for i := range vars {
			vars[i].Set(tx, -1)
			vars[i].Set(tx, i+1)
		}
		for i := range vars {
			if got := vars[i].Get(tx); got != i+1 {
				t.Fatalf("variable %d gives %d after a write of %d", i, got, i+1)
			}
		}
		testkit.Aside(t, func() { holds(t, &vars[0], 0) })
	})
	holds(t, &vars[4999], 5000)
}

func TestWriteSkew(t *testing.T) {
	aliceOnCall, bobOnCall := stm.NewVar(true), stm.NewVar(true)
	leave := func(tx *stm.Tx, self, other *stm.Var[bool]) {
		if other.Get(tx) {
			self.Set(tx, false)
		}
	}
	attempts := 0
	atomically(t, func(tx *stm.Tx) {
		leave(tx, aliceOnCall, bobOnCall)
		if attempts++; attempts == 1 {
			meanwhile(t, func(tx *stm.Tx) { leave(tx, bobOnCall, aliceOnCall) })
		}
	})
	holds(t, aliceOnCall, true)
	holds(t, bobOnCall, false)
}

func TestNoAttemptSeesHalfACommit(t *testing.T) {
	a, b := stm.NewVar(0), stm.NewVar(0)
	for _, second := range []*stm.Var[int]{b, a} {
		attempts := 0
		atomically(t, func(tx *stm.Tx) {
			first := a.Get(tx)
			if attempts++; attempts <= 2 {
				meanwhile(t, func(tx *stm.Tx) { increment(tx, a, b) })
			}
			if got := second.Get(tx); got != first {
				t.Errorf("attempt %d saw %d and then %d", attempts, first, got)
			}
		})
		if attempts != 3 {
			t.Errorf("the function ran %d times, want 3", attempts)
		}
	}
}

func TestEarlierAndUnrelatedCommitsCostNoAttempt(t *testing.T) {
	read, written, unrelated := stm.NewVar(0), stm.NewVar(0), stm.NewVar(0)
	for name, access := range map[string]func(tx *stm.Tx){
		"read":  func(tx *stm.Tx) { read.Get(tx) },
		"write": func(tx *stm.Tx) { written.Set(tx, 7) },
	} {
		attempts := 0
		atomically(t, func(tx *stm.Tx) {
			if attempts++; attempts > 1 {
				t.Fatalf("%s: the function ran again", name)
			}
			meanwhile(t, func(tx *stm.Tx) { increment(tx, read, written) })
			access(tx)
			meanwhile(t, func(tx *stm.Tx) { increment(tx, unrelated) })
		})
	}
}

func TestRecoverCannotSaveADoomedAttempt(t *testing.T) {
	for name, afterRecover := range map[string]func(recovered any) error{
		"return nil":        func(any) error { return nil },
		"return an error":   func(recovered any) error { return fmt.Errorf("wrapped: %v", recovered) },
		"panic again":       func(recovered any) error { panic(recovered) },
		"panic differently": func(any) error { panic(errRefused) },
	} {
		for _, writes := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/writes=%v", name, writes), func(t *testing.T) {
				a, b, damage, attempts := stm.NewVar(0), stm.NewVar(0), stm.NewVar(0), 0
				err := stm.Atomically(func(tx *stm.Tx) (err error) {
					defer func() {
						if recovered := recover(); recovered != nil {
							if writes {
								damage.Set(tx, 1)
							}
							err = afterRecover(recovered)
						}
					}()
					a.Get(tx)
					if attempts++; attempts == 1 {
						meanwhile(t, func(tx *stm.Tx) { increment(tx, a, b) })
					}
					b.Get(tx)
					return nil
				})
				if err != nil || attempts != 2 {
					t.Errorf("Atomically returned %v after %d attempts, want nil after 2", err, attempts)
				}
				holds(t, damage, 0)
			})
		}
	}
}

func TestRecoverFromItsOwnPanicCommits(t *testing.T) {
	v := stm.NewVar(0)
	atomically(t, func(tx *stm.Tx) {
		defer func() { _ = recover() }()
		v.Set(tx, 1)
		panic(errRefused)
	})
	holds(t, v, 1)
}

func isRefused(t *testing.T, what string, tx *stm.Tx) {
	t.Helper()
	var v stm.Var[int]
	testkit.Panics(t, "Get with "+what, "after its function returned", func() { v.Get(tx) })
	testkit.Panics(t, "Set with "+what, "after its function returned", func() { v.Set(tx, 1) })
	testkit.Panics(t, "Retry with "+what, "after its function returned", func() { tx.Retry() })
	testkit.Panics(t, "OrElse with "+what, "after its function returned", func() { _ = tx.OrElse(explode) })
}

func TestTxKeptTooLongPanics(t *testing.T) {
	var kept *stm.Tx
	atomically(t, func(tx *stm.Tx) { kept = tx })
	isRefused(t, "a Tx that committed", kept)
	for range testkit.Scale(10_000) {
		atomically(t, func(*stm.Tx) { isRefused(t, "an old Tx, in a later transaction,", kept) })
	}

	for _, e := range endings {
		e.run(t, func(tx *stm.Tx) error { kept = tx; return e.end() })
		isRefused(t, "a Tx that ended by "+e.name, kept)
	}

	v, attempts := stm.NewVar(0), 0
	atomically(t, func(tx *stm.Tx) {
		increment(tx, v)
		if attempts++; attempts > 1 {
			isRefused(t, "the Tx of the last attempt", kept)
			return
		}
		kept = tx
		meanwhile(t, func(tx *stm.Tx) { increment(tx, v) })
	})
	holds(t, v, 2)
}

func TestNilAndZeroArguments(t *testing.T) {
	isRefused(t, "nil", nil)
	isRefused(t, "a zero Tx", new(stm.Tx))
	testkit.Mentions(t, stm.Atomically(nil), "fn", "nil")
	testkit.Mentions(t, stm.AtomicallyContext(t.Context(), nil), "fn", "nil")
	testkit.Mentions(t, stm.AtomicallyContext(nil, explode), "ctx", "nil") //nolint:staticcheck // the mistake under test
	testkit.Mentions(t, stm.Atomically(func(tx *stm.Tx) error { return tx.OrElse(explode, nil) }), "alternative 1", "nil")

	// A nil Var must fail in Set, and not in the commit, which would leave the other locked.
	v := stm.NewVar(1)
	testkit.Panics(t, "Set of a nil Var", "nil pointer", func() {
		atomically(t, func(tx *stm.Tx) {
			v.Set(tx, 2)
			(*stm.Var[int])(nil).Set(tx, 2)
		})
	})
	holds(t, v, 1)
}
