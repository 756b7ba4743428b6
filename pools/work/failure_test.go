package work_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/work"
)

// On js/wasm the runtime keeps a goroutine of its own in handleEvent.
var runtimesOwn = goleak.IgnoreAnyFunction("runtime.handleEvent")

var errFailure = errors.New("failure")

func explode(value any) error { panic(value) }

// A mishap is a way to fail, with a check of what Run makes of it.
type mishap struct {
	name   string
	happen func(context.CancelFunc) error
	is     func(error) bool
}

func panicOf(err error, value any) bool {
	var p *work.PanicError
	return errors.As(err, &p) && p.Value == value && strings.Contains(string(p.Stack), "work_test.explode") &&
		strings.Contains(p.Error(), fmt.Sprint(value))
}

var mishaps = []mishap{
	{"error", func(context.CancelFunc) error { return errFailure }, func(err error) bool { return err == errFailure }},
	{
		"panic", func(context.CancelFunc) error { return explode("boom") },
		func(err error) bool { return panicOf(err, "boom") && errors.Unwrap(err) == nil },
	},
	{
		"panic with an error", func(context.CancelFunc) error { return explode(errFailure) },
		func(err error) bool { return panicOf(err, errFailure) && errors.Is(err, errFailure) },
	},
	{
		"Goexit", func(context.CancelFunc) error { runtime.Goexit(); return nil },
		func(err error) bool { return err == work.ErrGoexit },
	},
	{
		"cancel", func(cancel context.CancelFunc) error { cancel(); return nil },
		func(err error) bool { return err == context.Canceled },
	},
}

// eachMishap has run meet each mishap in the first item and in the millionth.
func eachMishap(t *testing.T, mishaps []mishap, run func(ctx context.Context, step func(item int) error) error) {
	for _, m := range mishaps {
		for _, at := range []int{0, many(1_000_000) - 1} {
			t.Run(fmt.Sprint(m.name, " in item ", at), func(t *testing.T) {
				defer goleak.VerifyNone(t, goleak.IgnoreCurrent(), runtimesOwn)
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				err := run(ctx, func(item int) error {
					if item == at {
						return m.happen(cancel)
					}
					return nil
				})
				if !m.is(err) {
					t.Errorf("Run returned %v", err)
				}
			})
		}
	}
}

func TestFailureInARootEndsEndlessRoots(t *testing.T) {
	eachMishap(t, mishaps, func(ctx context.Context, step func(int) error) error {
		return work.Run(ctx, endless, func(_ *worker, item int) error { return step(item) }, work.WithWorkers(3))
	})
}

func TestFailureInASpawnedItem(t *testing.T) {
	eachMishap(t, mishaps, func(ctx context.Context, step func(int) error) error {
		last := many(1_000_000)
		return work.Run(ctx, one(-1), func(w *worker, item int) error {
			if item < last {
				w.Spawn(item + 1)
			}
			return step(item)
		}, work.WithWorkers(3))
	})
}

func TestFailureInRoots(t *testing.T) {
	eachMishap(t, mishaps[1:], func(ctx context.Context, step func(int) error) error {
		return work.Run(ctx, func(yield func(int) bool) {
			endless(func(item int) bool { return step(item) == nil && yield(item) })
		}, nothing, work.WithWorkers(3))
	})
}

func TestFailureInSource(t *testing.T) {
	for _, m := range mishaps[1:] {
		ctx, cancel := context.WithCancel(t.Context())
		err := work.Serve(ctx, func(context.Context) iter.Seq[int] { _ = m.happen(cancel); return endless }, nothing)
		if cancel(); !m.is(err) {
			t.Errorf("%s: Serve returned %v", m.name, err)
		}
	}
}

func TestFirstFailureWinsAndRunWaitsForTheRest(t *testing.T) {
	for _, m := range mishaps {
		synctest.Test(t, func(t *testing.T) {
			const workers = 4
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			var calls, returns atomic.Int32
			var cause error
			err := work.Run(ctx, func(yield func(int) bool) {
				endless(yield)
				time.Sleep(time.Hour)
				returns.Add(1)
			}, func(w *worker, item int) error {
				defer returns.Add(1)
				n := calls.Add(1)
				if w.Spawn(item); n == workers {
					synctest.Wait()
					return m.happen(cancel)
				}
				<-w.Context().Done()
				time.Sleep(time.Minute)
				if n > 1 {
					return nil
				}
				cause = context.Cause(w.Context())
				return errors.New("a later failure")
			}, work.WithWorkers(workers))
			if !m.is(err) || cause != err || calls.Load() != workers || returns.Load() != workers+1 {
				t.Errorf("%s: Run returned %v with cause %v, after %d calls and %d returns",
					m.name, err, cause, calls.Load(), returns.Load())
			}
		})
	}
}

func TestEachWorkerStartsAtMostOneCallAfterCancel(t *testing.T) {
	testkit.SetProcs(t, 4)
	for round := range testkit.Scale(100) {
		ctx, cancel := context.WithCancel(t.Context())
		var late [4]int
		err := work.Run(ctx, endless, func(w *worker, item int) error {
			if ctx.Err() != nil {
				late[w.ID()]++
			}
			if item == 100*round {
				cancel()
			}
			return nil
		}, work.WithWorkers(len(late)))
		if cancel(); err != context.Canceled || max(late[0], late[1], late[2], late[3]) > 1 {
			t.Fatalf("Run returned %v, and the workers started %v more calls", err, late)
		}
	}
}

func TestEndedContextStartsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := work.Run(ctx, func(func(int) bool) { t.Error("roots was called") }, nothing); err != context.Canceled {
		t.Errorf("Run returned %v", err)
	}
}

func TestFailureWakesAWaitingSource(t *testing.T) {
	for _, want := range []error{errFailure, context.DeadlineExceeded} {
		synctest.Test(t, func(t *testing.T) {
			pool, err := pools.New[int]()
			if err != nil || pool.TryPut(1) != nil {
				t.Fatal("cannot fill a pool:", err)
			}
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			defer cancel()
			start := time.Now()
			err = work.Serve(ctx, pool.All, func(*worker, int) error {
				if time.Sleep(time.Second); want == errFailure {
					return want
				}
				return nil
			})
			if err != want || (time.Since(start) == time.Second) != (want == errFailure) {
				t.Errorf("Serve returned %v after %v, want %v", err, time.Since(start), want)
			}
		})
	}
}

func TestContextHasTheCallersValuesAndEndsWithTheRun(t *testing.T) {
	type key struct{}
	var inner context.Context
	err := work.Run(context.WithValue(t.Context(), key{}, 7), one(0), func(w *worker, _ int) error {
		inner = w.Context()
		return inner.Err()
	})
	if err != nil || inner.Value(key{}) != 7 || inner.Err() == nil {
		t.Errorf("Run returned %v; the context has value %v and error %v", err, inner.Value(key{}), inner.Err())
	}
}
