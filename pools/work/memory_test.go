package work_test

import (
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"weak"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools/work"
)

func TestTreeNeedsMemoryForItsDepthOnly(t *testing.T) {
	depth := 26
	if testing.Short() || testkit.Race {
		depth = 19
	}
	var calls tally
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	succeed(t, 4, one(depth), func(w *worker, left int) error {
		if calls[w.ID()].calls++; left > 1 {
			w.Spawn(left - 1)
			w.Spawn(left - 1)
		}
		return nil
	})
	runtime.ReadMemStats(&after)
	if bytes := after.TotalAlloc - before.TotalAlloc; calls.total() != 1<<depth-1 || bytes > 1<<20 {
		t.Errorf("%d calls, want %d, allocated %d bytes in all", calls.total(), 1<<depth-1, bytes)
	}
}

func TestMemoryOfAHugeFanOutIsGivenBackDuringTheRun(t *testing.T) {
	n := many(10_000_000)
	synctest.Test(t, func(t *testing.T) {
		var calls tally
		var grown int64
		succeed(t, 2, func(yield func(int) bool) {
			before := testkit.Heap()
			yield(n)
			synctest.Wait()
			grown = testkit.Heap() - before
		}, func(w *worker, children int) error {
			calls[w.ID()].calls++
			for range children {
				w.Spawn(0)
			}
			return nil
		})
		if calls.total() != n+1 || grown > 256<<10 {
			t.Errorf("%d calls, want %d, and the heap has grown by %d bytes", calls.total(), n+1, grown)
		}
	})
}

func TestRootsArePulledOnlySoFarAhead(t *testing.T) {
	for _, workers := range []int{1, 3, 8} {
		synctest.Test(t, func(t *testing.T) {
			const quick = 30_000 // after which the workers take long runs
			var pulled, calls atomic.Int64
			var ahead int64
			err := work.Run(t.Context(), func(yield func(int) bool) {
				endless(func(i int) bool { pulled.Add(1); return yield(i) })
			}, func(w *worker, _ int) error {
				if n := calls.Add(1); n == quick {
					synctest.Wait()
					ahead = pulled.Load() - calls.Load()
					return errFailure
				} else if n > quick {
					<-w.Context().Done()
				}
				return nil
			}, work.WithWorkers(workers))
			if err != errFailure || ahead > 3100*int64(workers) {
				t.Errorf("Run returned %v, and was %d roots ahead of %d workers", err, ahead, workers)
			}
		})
	}
}

type parcel struct {
	children int
	_        [64]byte
}

// parcels makes items, and tells how many of them are alive.
type parcels chan weak.Pointer[parcel]

func (p parcels) make(children int) *parcel {
	item := &parcel{children: children}
	p <- weak.Make(item)
	return item
}

func (p parcels) alive() (n int) {
	runtime.GC()
	for len(p) > 0 {
		if (<-p).Value() != nil {
			n++
		}
	}
	return n
}

func TestFinishedItemsAreNotKeptAlive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		made := make(parcels, 200*11)
		succeed(t, 4, func(yield func(*parcel) bool) {
			for range 200 {
				yield(made.make(10))
			}
			synctest.Wait()
			if n := made.alive(); n > 0 {
				t.Errorf("%d finished items are alive", n)
			}
		}, func(w *work.Worker[*parcel], item *parcel) error {
			for range item.children {
				w.Spawn(made.make(0))
			}
			runtime.Gosched()
			return nil
		})
	})
}

func TestKeptWorkerKeepsNoDroppedItemAlive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		made := make(parcels, 101)
		var kept *work.Worker[*parcel]
		err := work.Run(t.Context(), func(yield func(*parcel) bool) {
			for range 100 {
				yield(made.make(0))
			}
		}, func(w *work.Worker[*parcel], _ *parcel) error {
			kept = w
			w.Spawn(made.make(0))
			synctest.Wait()
			return errFailure
		}, work.WithWorkers(1))
		synctest.Wait()
		if n := made.alive(); err != errFailure || n > 0 {
			t.Errorf("Run returned %v, and %d dropped items are alive", err, n)
		}
		runtime.KeepAlive(kept)
	})
}
