package work_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/work"
)

// ownMishaps are those that belong to an item, unlike the end of the context.
var ownMishaps = mishaps[:len(mishaps)-1]

func failAt(failing int) func(context.Context, int) (int, error) {
	return func(_ context.Context, item int) (int, error) {
		if item == failing {
			return item, errFailure
		}
		return item, nil
	}
}

// expectResultsUpTo returns the failure of a Map that must have yielded all that came before, unless it was cancelled.
func expectResultsUpTo(t *testing.T, results iter.Seq2[int, error]) error {
	t.Helper()
	n, err := count(t, results)
	if err != context.Canceled && n != 0 && n != many(1_000_000)-1 {
		t.Errorf("%d results came before %v", n, err)
	}
	return err
}

func TestFailureInACallEndsAnEndlessMap(t *testing.T) {
	for _, workers := range []int{1, 3} {
		eachMishap(t, mishaps, func(ctx context.Context, step func(int) error) error {
			fn := func(_ context.Context, item int) (int, error) { return item, step(item) }
			return expectResultsUpTo(t, work.Map(ctx, endless, fn, work.WithWorkers(workers)))
		})
	}
}

func TestFailureInTheSourceFollowsItsItems(t *testing.T) {
	eachMishap(t, mishaps[1:], func(ctx context.Context, step func(int) error) error {
		return expectResultsUpTo(t, work.Map(ctx, func(yield func(int) bool) {
			endless(func(item int) bool { return step(item) == nil && yield(item) })
		}, same, work.WithWorkers(3)))
	})
}

func TestFailureInTheSourceWaitsForSlowItems(t *testing.T) {
	for _, m := range ownMishaps[1:] {
		synctest.Test(t, func(t *testing.T) {
			n, err := count(t, work.Map(t.Context(), func(yield func(int) bool) {
				upTo(5)(yield)
				_ = m.happen(nil)
			}, func(ctx context.Context, item int) (int, error) {
				time.Sleep(time.Second)
				return item, ctx.Err()
			}, work.WithWorkers(2)))
			if n != 5 || !m.is(err) {
				t.Errorf("%s: %d results and %v", m.name, n, err)
			}
		})
	}
}

func TestEarlierFailureCountsAndEndsOnlyLaterCalls(t *testing.T) {
	for _, earlier := range ownMishaps {
		for _, later := range ownMishaps {
			synctest.Test(t, func(t *testing.T) {
				start := time.Now()
				var ended [5]time.Duration
				var cause error
				n, err := count(t, work.Map(t.Context(), upTo(5), func(ctx context.Context, item int) (int, error) {
					defer func() { ended[item] = time.Since(start) / time.Second }()
					switch item {
					case 0:
						time.Sleep(3 * time.Second)
					case 1:
						time.Sleep(2 * time.Second)
						return 0, earlier.happen(nil)
					case 3:
						time.Sleep(time.Second)
						return 0, later.happen(nil)
					case 2:
						<-ctx.Done()
						cause = context.Cause(ctx)
					default:
						child, cancel := context.WithCancel(ctx)
						defer cancel()
						<-child.Done()
					}
					return item, ctx.Err()
				}, work.WithWorkers(5)))
				if n != 1 || !earlier.is(err) || cause != err || ended != [5]time.Duration{3, 2, 2, 1, 1} {
					t.Errorf("%s before %s: %d results and %v, with cause %v; the calls ended at %d s",
						earlier.name, later.name, n, err, cause, ended)
				}
			})
		}
	}
}

// The worker that fails is the only one that is free to take the earlier items of the other's run.
func TestFailedWorkerStillDoesEarlierItems(t *testing.T) {
	for _, m := range ownMishaps {
		synctest.Test(t, func(t *testing.T) {
			const stuck = 30_000
			var failing atomic.Int64
			done := make([]atomic.Bool, 2*stuck)
			n, err := count(t, work.Map(t.Context(), upTo(2*stuck), func(_ context.Context, item int) (int, error) {
				if item == stuck {
					time.Sleep(time.Second)
					for earlier := stuck + 1; earlier < int(failing.Load()); earlier++ {
						if !done[earlier].Load() {
							return 0, fmt.Errorf("item %d was held back", earlier)
						}
					}
				} else if item > stuck+1024 && failing.CompareAndSwap(0, int64(item)) {
					return 0, m.happen(nil)
				}
				done[item].Store(true)
				return item, nil
			}, work.WithWorkers(2), work.WithLookahead(4096)))
			if n != int(failing.Load()) || !m.is(err) {
				t.Errorf("%s in item %d: %d results and %v", m.name, failing.Load(), n, err)
			}
		})
	}
}

func TestResultKeepsItsContextThroughALaterFailure(t *testing.T) {
	type key struct{}
	synctest.Test(t, func(t *testing.T) {
		outer, cancel := context.WithTimeout(context.WithValue(t.Context(), key{}, 7), time.Hour)
		defer cancel()
		want, _ := outer.Deadline()
		var kept []context.Context
		for ctx, err := range work.Map(outer, endless, func(ctx context.Context, item int) (context.Context, error) {
			_, err := failAt(300)(ctx, item)
			return ctx, err
		}, work.WithWorkers(2), work.WithLookahead(200)) {
			if synctest.Wait(); err != nil {
				break
			}
			if deadline, _ := ctx.Deadline(); ctx.Err() != nil || ctx.Value(key{}) != 7 || deadline != want {
				t.Fatalf("%v of result %d has error %v, value %v and deadline %v",
					ctx, len(kept), ctx.Err(), ctx.Value(key{}), deadline)
			}
			kept = append(kept, ctx)
		}
		for _, ctx := range kept {
			<-ctx.Done()
		}
		if len(kept) != 300 {
			t.Errorf("%d results, want 300", len(kept))
		}
	})
}

// However the loop ends, it is left only after calls and a source that are slow to stop.
func TestEndOfTheLoopEndsEverythingAndWaits(t *testing.T) {
	for name, body := range map[string]func(context.CancelFunc) (goOn bool){
		"break":   func(context.CancelFunc) bool { return false },
		"panic":   func(context.CancelFunc) bool { panic(errFailure) },
		"Goexit":  func(context.CancelFunc) bool { runtime.Goexit(); return true },
		"cancel":  func(cancel context.CancelFunc) bool { cancel(); return true },
		"failure": func(context.CancelFunc) bool { return true },
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			start := time.Now()
			var running atomic.Int32
			linger := func(ctx context.Context) {
				running.Add(1)
				<-ctx.Done()
				time.Sleep(time.Hour)
				running.Add(-1)
			}
			results := work.Stream(ctx, func(ctx context.Context) iter.Seq[int] {
				return func(yield func(int) bool) { upTo(4)(yield); linger(ctx) }
			}, func(ctx context.Context, item int) (int, error) {
				if item < 2 {
					time.Sleep(time.Duration(item+1) * time.Second)
				} else {
					linger(ctx)
				}
				return failAt(1)(ctx, item)
			}, work.WithWorkers(4))
			left := make(chan struct{})
			go func() {
				defer close(left)
				defer func() {
					if value := recover(); (value == errFailure) != (name == "panic") {
						t.Errorf("%s: the loop panicked with %v", name, value)
					}
				}()
				for _, err := range results {
					if err != nil && time.Since(start) > 2*time.Second {
						t.Errorf("%s: %v came after the wait", name, err)
					}
					if !body(cancel) {
						break
					}
				}
			}()
			if <-left; running.Load() != 0 || time.Since(start).Round(time.Minute) != time.Hour {
				t.Errorf("%s: the loop was left after %v, with %d running", name, time.Since(start), running.Load())
			}
		})
	}
}

func TestEndOfTheLoopWakesASourceOnAnIdleQueue(t *testing.T) {
	for _, want := range []error{nil, errFailure, context.DeadlineExceeded} {
		synctest.Test(t, func(t *testing.T) {
			queue, err := pools.New[int]()
			if err != nil || queue.TryPut(0) != nil {
				t.Fatal("cannot fill a pool:", err)
			}
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			defer cancel()
			start := time.Now()
			for _, err = range work.Stream(ctx, queue.All, func(context.Context, int) (int, error) {
				if time.Sleep(time.Second); want == errFailure {
					return 0, want
				}
				return 0, nil
			}) {
				if want == nil {
					break
				}
			}
			if took := time.Since(start); err != want || (took == time.Second) == errors.Is(want, context.DeadlineExceeded) {
				t.Errorf("the loop ended with %v after %v, want %v", err, took, want)
			}
		})
	}
}

func TestFailureStopsTheSourceBeforeItsTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stopped := make(chan struct{})
		n, err := count(t, work.Stream(t.Context(), func(ctx context.Context) iter.Seq[int] {
			return func(yield func(int) bool) {
				defer close(stopped)
				upTo(2)(yield)
				if <-ctx.Done(); yield(2) {
					t.Error("the source was asked for more")
				}
			}
		}, func(ctx context.Context, item int) (int, error) {
			switch item {
			case 0:
				<-stopped
			case 2:
				t.Error("a call began after the failure")
			}
			return failAt(1)(ctx, item)
		}, work.WithWorkers(2)))
		if n != 1 || err != errFailure {
			t.Errorf("%d results and %v", n, err)
		}
	})
}

func TestEndOfTheContextComesBeforeResultsThatAreReady(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		var got []error
		for _, err := range work.Map(ctx, upTo(3), same) {
			synctest.Wait()
			got = append(got, err)
			cancel()
		}
		if cancel(); len(got) != 2 || got[0] != nil || got[1] != context.Canceled {
			t.Errorf("the loop got %v", got)
		}
	})
}

// A deferred call that panics during a Goexit can be recovered from, but the goroutine ends all the same.
func TestPanicDuringGoexitLosesNoEarlierResult(t *testing.T) {
	exit := func() {
		defer panic(errFailure)
		runtime.Goexit()
	}
	for _, inSource := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			n, err := count(t, work.Map(t.Context(), func(yield func(int) bool) {
				if upTo(5)(yield); inSource {
					exit()
				}
				yield(5)
			}, func(_ context.Context, item int) (int, error) {
				if item == 5 {
					exit()
				}
				time.Sleep(time.Duration(5-item) * time.Second)
				return item, nil
			}, work.WithWorkers(6)))
			if n != 5 || !errors.Is(err, errFailure) {
				t.Errorf("in the source %v: %d results and %v", inSource, n, err)
			}
		})
	}
}

// A tardyContext passes its end on to its children a second late, which stretches a moment that every context has.
type tardyContext struct{ context.Context }

func (tardyContext) Value(any) any { return nil } // or the children would attach to the context within

func (c tardyContext) AfterFunc(f func()) (stop func() bool) {
	return context.AfterFunc(c.Context, func() { time.Sleep(time.Second); f() })
}

func TestDeadlineReachesTheSourceAndTheCallsAsItIs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		var inSource, inCall error
		_, err := count(t, work.Stream(tardyContext{ctx}, func(ctx context.Context) iter.Seq[int] {
			return func(yield func(int) bool) { yield(0); <-ctx.Done(); inSource = ctx.Err() }
		}, func(ctx context.Context, item int) (int, error) {
			<-ctx.Done()
			inCall = ctx.Err()
			return item, nil
		}))
		if want := context.DeadlineExceeded; err != want || inSource != want || inCall != want {
			t.Errorf("the loop got %v, the source %v and the call %v", err, inSource, inCall)
		}
	})
}
