package stm_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

// asleep starts a transaction in a bubble, and returns once it has finished or sleeps. It counts the attempts.
func asleep(t *testing.T, fn func(tx *stm.Tx)) (attempts *int) {
	attempts = new(int)
	go atomically(t, func(tx *stm.Tx) { *attempts++; fn(tx) })
	synctest.Wait()
	return attempts
}

// hasRun checks the count of attempts once the bubble is at rest.
func hasRun(t *testing.T, attempts *int, want int, after string) {
	t.Helper()
	if synctest.Wait(); *attempts != want {
		t.Errorf("after %s the function has run %d times, want %d", after, *attempts, want)
	}
}

func TestSleeperWakesOnlyForWhatItRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var a, b, written, unrelated stm.Var[int]
		attempts := asleep(t, func(tx *stm.Tx) {
			written.Set(tx, 100)
			if written.Get(tx); a.Get(tx)+b.Get(tx) < 2 {
				tx.Retry()
			}
		})
		holds(t, &written, 0)
		for i := range 100 { // enough to tick the clock
			store(t, &unrelated, i)
			store(t, &written, i)
			_ = stm.Atomically(func(tx *stm.Tx) error { a.Set(tx, 5); return errRefused })
			a.Load()
		}
		time.Sleep(time.Hour)
		hasRun(t, attempts, 1, "commits to other variables")
		store(t, &a, 1)
		hasRun(t, attempts, 2, "a change to the first variable")
		store(t, &a, 1)
		hasRun(t, attempts, 3, "a write of the same value")
		store(t, &b, 1)
		hasRun(t, attempts, 4, "a change to the second variable")
		holds(t, &written, 100)
	})
}

func TestChangeBeforeTheSleepIsNotMissed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var v stm.Var[int]
		atomically(t, func(tx *stm.Tx) {
			if v.Get(tx) == 0 {
				meanwhile(t, func(tx *stm.Tx) { v.Set(tx, 1) })
				tx.Retry()
			}
		})
	})
}

func TestOneCommitWakesAllSleepersThoughOneIsSlow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var open, through stm.Var[int]
		const sleepers = 200
		asleep(t, func(tx *stm.Tx) { await(tx, &open, 1); time.Sleep(time.Hour) })
		for range sleepers {
			asleep(t, func(tx *stm.Tx) { await(tx, &open, 1); increment(tx, &through) })
		}
		store(t, &open, 1)
		synctest.Wait()
		holds(t, &through, sleepers)
		time.Sleep(time.Hour)
	})
}

func TestEachOfManyVariablesWakesItsSleeper(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		vars := make([]stm.Var[int], 3000) // the table of watchers grows and shrinks each time
		const changes = 20
		attempts := asleep(t, func(tx *stm.Tx) {
			sum := 0
			for i := range vars {
				sum += vars[i].Get(tx)
			}
			if sum < changes {
				tx.Retry()
			}
		})
		for i := range changes {
			store(t, &vars[i*(len(vars)-1)/(changes-1)], 1)
			hasRun(t, attempts, i+2, "one more change")
		}
	})
}

func TestSleeperKeepsNoAbandonedValueAlive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var (
			ready   stm.Var[int]
			v       stm.Var[*[1000]byte]
			written weak.Pointer[[1000]byte]
		)
		asleep(t, func(tx *stm.Tx) {
			v.Set(tx, new([1000]byte))
			written = weak.Make(v.Get(tx))
			await(tx, &ready, 1)
		})
		if runtime.GC(); written.Value() != nil {
			t.Error("a sleeper holds a value that its attempt had set")
		}
		store(t, &ready, 1)
	})
}

// The function is an alternative in half of the cases, and then the next one must get its turn.
func TestRecoverCannotSwallowARetry(t *testing.T) {
	for name, afterRecover := range map[string]func(tx *stm.Tx) error{
		"return nil":        func(*stm.Tx) error { return nil },
		"return an error":   func(*stm.Tx) error { return errRefused },
		"panic differently": func(*stm.Tx) error { panic(errRefused) },
		"choose": func(tx *stm.Tx) error {
			return tx.OrElse(func(*stm.Tx) error { return nil }, func(*stm.Tx) error { return nil })
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var v, damage, second stm.Var[int]
				swallow := func(tx *stm.Tx) (err error) {
					defer func() {
						if recover() != nil {
							damage.Set(tx, 1)
							err = afterRecover(tx)
						}
					}()
					await(tx, &v, 1)
					return nil
				}
				choose(t, swallow, func(tx *stm.Tx) error { increment(tx, &second); return nil })
				holds(t, &second, 1)

				time.AfterFunc(time.Second, func() { store(t, &v, 1) })
				start := time.Now()
				if err := stm.Atomically(swallow); err != nil || time.Since(start) != time.Second {
					t.Errorf("Atomically returned %v after %v, want nil after 1s", err, time.Since(start))
				}
				time.Sleep(time.Second)
				holds(t, &damage, 0)
			})
		})
	}
}

func TestRetryThatCouldNeverWakePanics(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var v stm.Var[int]
		for name, fn := range map[string]func(tx *stm.Tx) error{
			"no access":       func(tx *stm.Tx) error { tx.Retry(); return nil },
			"its own write":   func(tx *stm.Tx) error { v.Set(tx, 1); await(tx, &v, 2); return nil },
			"no alternatives": func(tx *stm.Tx) error { return tx.OrElse() },
		} {
			const want = "nothing could ever wake it"
			testkit.Panics(t, name, want, func() { _ = stm.Atomically(fn) })
			testkit.Panics(t, name, want, func() { _ = stm.AtomicallyContext(context.Background(), fn) })
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			if err := stm.AtomicallyContext(ctx, fn); err != context.DeadlineExceeded {
				t.Errorf("%s, with a deadline: got %v", name, err)
			}
			cancel()
		}
		holds(t, &v, 0)
	})
}

func TestContextThatEndsBeforeTheCommitWritesNothing(t *testing.T) {
	for name, c := range map[string]struct {
		before   bool
		rest     func(tx *stm.Tx, cancel func()) error
		want     error
		attempts int
	}{
		"before the call": {before: true, want: context.Canceled},
		"in the function": {false, func(_ *stm.Tx, cancel func()) error { cancel(); return nil }, context.Canceled, 1},
		"beside an error": {false, func(_ *stm.Tx, cancel func()) error { cancel(); return errRefused }, errRefused, 1},
		"in the sleep": {false, func(tx *stm.Tx, cancel func()) error {
			time.AfterFunc(time.Second, cancel)
			tx.Retry()
			return nil
		}, context.Canceled, 1},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				v, attempts := stm.NewVar(0), 0
				ctx, cancel := context.WithCancelCause(t.Context())
				defer cancel(nil)
				if c.before {
					cancel(nil)
				}
				err := stm.AtomicallyContext(ctx, func(tx *stm.Tx) error {
					attempts++
					increment(tx, v)
					return c.rest(tx, func() { cancel(errors.New("a cause")) })
				})
				if err != c.want || attempts != c.attempts {
					t.Errorf("got %v after %d attempts, want %v after %d", err, attempts, c.want, c.attempts)
				}
				holds(t, v, 0)
			})
		})
	}
}

// Half of the calls have a context that ends at any moment, and are repeated if it does.
func TestEveryItemPassesABufferOnce(t *testing.T) {
	for _, c := range []struct{ pairs, capacity int }{{1, 1}, {4, 1}, {4, 8}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			var ledger testkit.Ledger
			b, each := newBuffer[uint64](c.capacity), testkit.Scale(3000)
			insist := func(impatient bool, fn func(tx *stm.Tx) error) {
				for ; impatient; impatient = rand.IntN(2) == 0 {
					ctx, cancel := context.WithCancel(t.Context())
					go func() { runtime.Gosched(); cancel() }()
					if stm.AtomicallyContext(ctx, fn) == nil {
						return
					}
				}
				if err := stm.Atomically(fn); err != nil {
					t.Error(err)
				}
			}
			testkit.Together(t, 2*c.pairs, func(g int) {
				if ids := testkit.IDs(g*each, each); g < c.pairs {
					for i, id := range ids {
						insist(i%2 == 0, func(tx *stm.Tx) error { b.put(tx, id); return nil })
					}
					ledger.Put(ids...)
				} else {
					for i := range ids {
						insist(i%2 == 0, func(tx *stm.Tx) error { ids[i] = b.take(tx); return nil })
					}
					ledger.Got(ids...)
				}
			})
			ledger.Check(t)
		})
	}
}
