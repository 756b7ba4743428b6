package work_test

import (
	"context"
	"fmt"
	"iter"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools/work"
)

func same[T any](_ context.Context, item T) (T, error) { return item, nil }

// count returns how many results came, and the error after them. The results must be 0, 1, 2, and so on.
func count(t testing.TB, results iter.Seq2[int, error]) (n int, failure error) {
	t.Helper()
	for result, err := range results {
		switch {
		case failure != nil:
			t.Fatalf("%d and %v follow the failure %v", result, err, failure)
		case err != nil && result != 0, err == nil && result != n:
			t.Fatalf("%d and %v follow %d results", result, err, n)
		case err == nil:
			n++
		}
		failure = err
	}
	return n, failure
}

func expectAll(t testing.TB, want int, results iter.Seq2[int, error]) {
	t.Helper()
	if n, err := count(t, results); n != want || err != nil {
		t.Errorf("%d results and %v, want %d", n, err, want)
	}
}

func TestMapYieldsInOrderUpToTheFirstFailure(t *testing.T) {
	testkit.SetProcs(t, 4)
	testkit.Property(t, 150, func(r *rapid.T) {
		items, yieldEvery := testkit.Count(r, 20_000), rapid.IntRange(1, 500).Draw(r, "yield every")
		failing := rapid.SliceOfN(rapid.IntRange(0, 2*items), 0, 3).Draw(r, "failing")
		opts := []work.Option{work.WithWorkers(rapid.IntRange(1, 20).Draw(r, "workers"))}
		if n := rapid.IntRange(0, 300).Draw(r, "lookahead"); n > 0 && rapid.Bool().Draw(r, "fixed") {
			opts = append(opts, work.WithLookahead(n))
		}
		calls := make([]uint8, items)
		n, err := count(t, work.Map(t.Context(), upTo(items), func(_ context.Context, item int) (int, error) {
			if calls[item]++; item%yieldEvery == 0 {
				runtime.Gosched()
			}
			if slices.Contains(failing, item) {
				return -1, fmt.Errorf("item %d", item)
			}
			return item, nil
		}, opts...))
		want := slices.Min(append(failing, items))
		if n != want || (err == nil) != (want == items) || err != nil && err.Error() != fmt.Sprint("item ", want) {
			r.Fatalf("%d results and %v, want %d", n, err, want)
		}
		if again := slices.IndexFunc(calls, func(n uint8) bool { return n > 1 }); again >= 0 {
			r.Fatalf("item %d had %d calls", again, calls[again])
		}
	})
}

func mapKinds[T, R any](t *testing.T, from testkit.Kind[T], to testkit.Kind[R], n int) {
	want := testkit.IDs(0, n)
	var got []uint64
	convert := func(_ context.Context, item T) (R, error) { return to.Make(from.ID(item)), nil }
	for result, err := range work.Map(t.Context(), slices.Values(from.Items(want)), convert) {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, to.ID(result))
	}
	if !slices.Equal(got, want) {
		t.Errorf("the %d results of type %T are not the %d items", len(got), *new(R), n)
	}
}

func TestMapOfAnyTypes(t *testing.T) {
	testkit.SetProcs(t, 4)
	stop := testkit.Meanwhile(runtime.GC)
	mapKinds(t, testkit.Pointers, testkit.Interfaces, testkit.Scale(20_000))
	stop()
	mapKinds(t, testkit.Pages, testkit.Pages, 1000)

	calls := 0
	for _, err := range work.Map(t.Context(), slices.Values(make([]struct{}, 1000)), same) {
		if calls++; err != nil {
			t.Fatal(err)
		}
	}
	if calls != 1000 {
		t.Errorf("%d empty results, want 1000", calls)
	}
}

func TestMapOfNothing(t *testing.T) { expectAll(t, 0, work.Map(t.Context(), upTo(0), same)) }

func TestEachRangeOverAMapIsARunOfItsOwn(t *testing.T) {
	results := work.Map(t.Context(), upTo(5000), same)
	results(func(int, error) bool { return false })
	expectAll(t, 5000, results)
	testkit.Together(t, 2, func(int) { expectAll(t, 5000, results) })
}

func TestMapInsideMap(t *testing.T) {
	expectAll(t, 100, work.Map(t.Context(), upTo(100), func(ctx context.Context, item int) (int, error) {
		return count(t, work.Map(ctx, upTo(item), same))
	}))
}

func TestMapFeedsMap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		outer := work.Stream(t.Context(), func(ctx context.Context) iter.Seq[int] {
			return func(yield func(int) bool) {
				work.Map(ctx, endless, same)(func(item int, err error) bool { return err == nil && yield(item) })
			}
		}, failAt(10_000))
		if n, err := count(t, outer); n != 10_000 || err != errFailure {
			t.Errorf("%d results and %v", n, err)
		}
	})
}

func TestStalledSourceDelaysNoResult(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var yielded atomic.Int32
		results := work.Map(t.Context(), func(yield func(int) bool) {
			pulled := 0
			for _, burst := range []int{1, 1, 253, 1, 1, 3 * testkit.LongRun, 1} {
				upTo(burst)(yield)
				pulled += burst
				if synctest.Wait(); int(yielded.Load()) != pulled {
					t.Errorf("%d of %d results have been yielded", yielded.Load(), pulled)
				}
			}
		}, same, work.WithWorkers(4))
		for _, err := range results {
			if yielded.Add(1); err != nil {
				t.Error(err)
			}
		}
	})
}

// An item may depend on the source's context, and its result in turn, long after the last call has returned.
func TestSourceKeepsItsContextUntilTheLoopEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var kept context.Context
		for ctx, err := range work.Stream(t.Context(), one[context.Context], same) {
			if synctest.Wait(); err != nil || ctx.Err() != nil {
				t.Fatalf("the loop got %v, or the source's context has ended in its body", err)
			}
			kept = ctx
		}
		if kept.Err() == nil {
			t.Error("the source's context has outlasted the loop")
		}
	})
}

func TestSlowItemAtTheHeadLetsNoMemoryGrow(t *testing.T) {
	for head, most := range map[int]int64{0: 8, 30_000: 2 * 8192} {
		synctest.Test(t, func(t *testing.T) {
			var m meter
			var ahead int64
			expectAll(t, 50_000, work.Stream(t.Context(), m.source(50_000), func(_ context.Context, item int) (int, error) {
				if item == head {
					time.Sleep(time.Hour)
					ahead = m.pulled.Load() - int64(head)
				}
				return item, nil
			}, work.WithWorkers(2)))
			if ahead > most || ahead < 8 {
				t.Errorf("%d items were pulled from item %d on, want 8 to %d", ahead, head, most)
			}
		})
	}
}

func TestSlowItemsOfAMapUseEveryWorker(t *testing.T) {
	for _, workers := range []int{1, 8, 300} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			expectAll(t, 10*workers, work.Map(t.Context(), upTo(10*workers), func(_ context.Context, item int) (int, error) {
				time.Sleep(time.Second)
				return item, nil
			}, work.WithWorkers(workers)))
			if took := time.Since(start); took != 10*time.Second {
				t.Errorf("%d workers took %v, want 10s", workers, took)
			}
		})
	}
}

func TestEndlessMapRunsInTheSameMemory(t *testing.T) {
	last := many(2_000_000)
	before := testkit.Heap()
	for item, err := range work.Map(t.Context(), endless, func(ctx context.Context, item int) (int, error) {
		return item, ctx.Err() // which makes the context
	}, work.WithWorkers(2)) {
		if err != nil {
			t.Fatal(err)
		}
		if item == last {
			if grown := testkit.Heap() - before; grown > 4<<20 {
				t.Errorf("the heap has grown by %d bytes", grown)
			}
			break
		}
	}
}

func TestYieldedResultsAndTheirItemsAreNotKeptAlive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		made := make(parcels, 2*200)
		for _, err := range work.Map(t.Context(), func(yield func(*parcel) bool) {
			for range 200 {
				yield(made.make(0))
			}
			synctest.Wait()
			if n := made.alive(); n > 0 {
				t.Errorf("%d items and results are alive", n)
			}
		}, func(context.Context, *parcel) (*parcel, error) { return made.make(0), nil }, work.WithWorkers(4)) {
			if runtime.Gosched(); err != nil {
				t.Error(err)
			}
		}
	})
}
