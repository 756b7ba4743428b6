package work_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/work"
)

func TestMain(m *testing.M) { testkit.Main(m) }

type worker = work.Worker[int]

// many is testkit.Scale for millions of tiny items, which the race detector slows down far more than other work.
func many(n int) int {
	if testkit.Race {
		n /= 8
	}
	return testkit.Scale(n)
}

// upTo yields 0 to n-1.
func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		endless(func(i int) bool { return i < n && yield(i) })
	}
}

func endless(yield func(int) bool) {
	for i := 0; ; i++ {
		if !yield(i) {
			return
		}
	}
}

func one[T any](item T) iter.Seq[T] { return slices.Values([]T{item}) }

func nothing(*worker, int) error { return nil }

// succeed is work.Run for a run that must succeed.
func succeed[T any](t *testing.T, workers int, roots iter.Seq[T], fn func(*work.Worker[T], T) error) {
	t.Helper()
	if err := work.Run(t.Context(), roots, fn, work.WithWorkers(workers)); err != nil {
		t.Fatal(err)
	}
}

// A tally counts calls by worker, without a lock.
type tally [8]struct {
	calls int
	_     [128]byte
}

func (c *tally) total() (calls int) {
	for i := range c {
		calls += c[i].calls
	}
	return calls
}

// forest runs the items 0 to n-1, in which item i spawns the next fanOut that have no parent yet.
func forest[T any](t testing.TB, kind testkit.Kind[T], n, roots, fanOut, workers int) {
	got := make([][]uint64, workers)
	err := work.Run(context.Background(), slices.Values(kind.Items(testkit.IDs(0, min(roots, n)))),
		func(w *work.Worker[T], item T) error {
			id := kind.ID(item)
			if id == testkit.Damaged {
				return fmt.Errorf("worker %d got a damaged item", w.ID())
			}
			got[w.ID()] = append(got[w.ID()], id)
			first := roots + int(id)*fanOut
			for child := first; child < min(first+fanOut, n); child++ {
				w.Spawn(kind.Make(uint64(child)))
			}
			if id%61 == 0 {
				runtime.Gosched()
			}
			return nil
		}, work.WithWorkers(workers))
	if err != nil {
		t.Fatal(err)
	}
	var ledger testkit.Ledger
	ledger.Put(testkit.IDs(0, n)...)
	ledger.Got(slices.Concat(got...)...)
	ledger.Check(t)
}

func TestEveryItemRunsOnce(t *testing.T) {
	testkit.Property(t, 150, func(r *rapid.T) {
		forest(t, testkit.Words, rapid.IntRange(0, 20_000).Draw(r, "items"), rapid.IntRange(1, 10_000).Draw(r, "roots"),
			rapid.IntRange(1, 3000).Draw(r, "fan-out"), rapid.IntRange(1, 20).Draw(r, "workers"))
	})
}

func TestAnyTypeOfItem(t *testing.T) {
	testkit.SetProcs(t, 4)
	stop := testkit.Meanwhile(runtime.GC)
	forest(t, testkit.Pointers, testkit.Scale(20_000), 500, 3, 4)
	forest(t, testkit.Interfaces, testkit.Scale(20_000), 500, 3, 4)
	stop()
	forest(t, testkit.Pages, 1000, 600, 40, 4)

	var calls atomic.Int32
	succeed(t, 3, slices.Values(make([]struct{}, 10_000)), func(w *work.Worker[struct{}], item struct{}) error {
		if calls.Add(1) <= 5000 {
			w.Spawn(item)
		}
		return nil
	})
	type huge [2 << 20]byte // larger than the whole backlog
	succeed(t, 2, slices.Values(make([]huge, 5)), func(*work.Worker[huge], huge) error { calls.Add(1); return nil })
	if calls.Load() != 15_005 {
		t.Errorf("%d calls, want 15005", calls.Load())
	}
}

func TestNoRoots(t *testing.T) {
	succeed(t, 4, upTo(0), func(_ *worker, item int) error { return fmt.Errorf("called with %d", item) })
}

func TestWorkerTakesItsNewestItemAndThiefTheOldest(t *testing.T) {
	for workers, want := range map[int]int{1: 4, 2: 1} {
		var first atomic.Int32
		started := make(chan struct{})
		succeed(t, workers, one(0), func(w *worker, item int) error {
			if item == 0 {
				for child := 1; child <= 4; child++ {
					w.Spawn(child)
				}
				if workers > 1 {
					<-started
				}
			} else if first.CompareAndSwap(0, int32(item)) {
				close(started)
			}
			return nil
		})
		if int(first.Load()) != want {
			t.Errorf("with %d workers, child %d started first, want %d", workers, first.Load(), want)
		}
	}
}

func TestLongChain(t *testing.T) {
	var calls tally
	depth := many(10_000_000)
	succeed(t, 2, one(depth), func(w *worker, left int) error {
		if calls[w.ID()].calls++; left > 1 {
			w.Spawn(left - 1)
		}
		return nil
	})
	if calls.total() != depth {
		t.Errorf("%d calls, want %d", calls.total(), depth)
	}
}

func TestRunInsideRun(t *testing.T) {
	var calls atomic.Int32
	succeed(t, 3, upTo(50), func(outer *worker, _ int) error {
		return work.Run(outer.Context(), one(5), func(w *worker, depth int) error {
			if calls.Add(1); depth > 0 {
				w.Spawn(depth - 1)
				w.Spawn(depth - 1)
			}
			return nil
		})
	})
	if calls.Load() != 50*63 {
		t.Errorf("%d calls, want %d", calls.Load(), 50*63)
	}
}

// In a bubble, a goroutine that is left over, a worker that spins and an item that waits all fail the test.

func TestSlowSourcesItemStartsAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var calls atomic.Int32
		succeed(t, 4, func(yield func(int) bool) {
			yielded := 0
			for _, burst := range []int{1, 1, testkit.LongRun, 1, 1} {
				upTo(burst)(yield)
				yielded += burst
				if synctest.Wait(); int(calls.Load()) != yielded {
					t.Errorf("%d of %d roots have started", calls.Load(), yielded)
				}
			}
		}, func(*worker, int) error { calls.Add(1); return nil })
	})
}

func TestSlowItemsUseEveryWorkerAndNoMore(t *testing.T) {
	for _, workers := range []int{1, 8, 300} {
		for _, spawned := range []bool{false, true} {
			synctest.Test(t, func(t *testing.T) {
				const rounds = 3
				roots := upTo(rounds * workers)
				if spawned {
					roots = one(-1)
				}
				busy, start := make([]sync.Mutex, workers), time.Now()
				succeed(t, workers, roots, func(w *worker, item int) error {
					if !busy[w.ID()].TryLock() {
						return fmt.Errorf("two calls have ID %d", w.ID())
					}
					defer busy[w.ID()].Unlock()
					if item >= 0 {
						time.Sleep(time.Second)
						return nil
					}
					for child := range rounds * workers {
						w.Spawn(child)
					}
					return nil
				})
				if took := time.Since(start); took != rounds*time.Second {
					t.Errorf("%d workers, spawned=%v: took %v, want %d s", workers, spawned, took, rounds)
				}
			})
		}
	}
}

func TestMostWorkers(t *testing.T) {
	n := testkit.Scale(1 << 14)
	var all sync.WaitGroup
	all.Add(n)
	succeed(t, 1<<16, upTo(n), func(w *worker, item int) error {
		if item >= 0 {
			all.Done()
			all.Wait()
			w.Spawn(-1)
		}
		return nil
	})
}

func TestDefaultIsAWorkerPerP(t *testing.T) {
	testkit.SetProcs(t, 3)
	procs := runtime.GOMAXPROCS(0)
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		err := work.Run(t.Context(), upTo(12), func(*worker, int) error { time.Sleep(time.Second); return nil })
		if took, want := time.Since(start), time.Duration(12/procs)*time.Second; err != nil || took != want {
			t.Errorf("Run returned %v after %v, want %v", err, took, want)
		}
	})
}

func TestStuckWorkerHoldsNothingBackFromEndlessRoots(t *testing.T) {
	for _, pause := range []time.Duration{time.Second, 0} {
		synctest.Test(t, func(t *testing.T) {
			const children = 10
			started := make(chan struct{}, children)
			var waited time.Duration
			err := work.Run(t.Context(), endless, func(w *worker, item int) error {
				switch {
				case item < 0:
					started <- struct{}{}
				case item == 5:
					for range children {
						w.Spawn(-1)
					}
					start := time.Now()
					for range children {
						select {
						case <-started:
						case <-w.Context().Done():
						}
					}
					waited = time.Since(start)
					return errFailure
				case pause > 0 && item > 1000:
					return errors.New("the children have not started after 1000 slow roots")
				default:
					time.Sleep(pause)
				}
				return nil
			}, work.WithWorkers(3))
			if err != errFailure || waited > 30*pause {
				t.Errorf("Run returned %v, and the children waited for %v", err, waited)
			}
		})
	}
}

func TestServeDrainsAPool(t *testing.T) {
	pool, err := pools.New[int](pools.WithCapacity(500))
	if err != nil {
		t.Fatal(err)
	}
	n := testkit.Scale(50_000)
	wait := testkit.Start(t, 1, func(int) {
		defer pool.Close()
		for i := range n {
			if err := pool.Put(t.Context(), i); err != nil {
				t.Error(err)
			}
		}
	})
	var calls tally
	err = work.Serve(t.Context(), pool.All, func(w *worker, _ int) error {
		calls[w.ID()].calls++
		return nil
	}, work.WithWorkers(4))
	if wait(); err != nil || calls.total() != n {
		t.Errorf("Serve returned %v after %d calls of %d", err, calls.total(), n)
	}
}
