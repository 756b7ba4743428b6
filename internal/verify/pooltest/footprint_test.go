package pooltest_test

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/fifo"
	"github.com/shoal/shoal/pools/work"
)

// These tests are about what shoal costs the program around it, at the sizes at which a program would notice.

var heap = testkit.Gauge(testkit.Heap)

type queue[T any] interface {
	Put(context.Context, T) error
	TryPut(T) error
	TryGet() (T, error)
	Get(context.Context) (T, error)
	PutBatch(context.Context, []T) (int, error)
	GetBatch(context.Context, []T) (int, error)
	Close()
}

// inBoth runs a test on pools.New and on fifo.New. A capacity of 0 is none.
func inBoth[T any](t *testing.T, capacity int, test func(t *testing.T, create func() queue[T])) {
	capacity = cmp.Or(capacity, fifo.Unbounded)
	t.Run("Pool", func(t *testing.T) {
		test(t, func() queue[T] { return must(pools.New[T](pools.WithCapacity(capacity))) })
	})
	t.Run("fifo", func(t *testing.T) { test(t, func() queue[T] { return must(fifo.New[T](capacity)) }) })
}

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

func fill[T any](q queue[T], item T, n int) {
	for range n {
		must(0, q.TryPut(item))
	}
}

func drain[T any](q queue[T], n int) {
	for range n {
		must(q.TryGet())
	}
}

func needTime(t *testing.T) {
	if testing.Short() || testkit.Race {
		t.Skip("moves hundreds of megabytes")
	}
}

// serveWithinALimit serves requests in a program with 64 MB of its own, whose limit is all that starts a collection.
func serveWithinALimit(t *testing.T, requests int, serve func(request int)) {
	const own, headroom, slack = 64e6, 32 << 20, 12 << 20
	needTime(t)
	ballast := slices.Repeat([]byte{1}, own)
	peak := testkit.NewPeak()
	testkit.LimitMemory(t, headroom)
	for request := range requests {
		if serve(request); peak.Look() > headroom+slack {
			t.Fatalf("after %d requests memory has grown by %d MiB, under a limit of %d", request, peak.Look()>>20, headroom>>20)
		}
	}
	runtime.KeepAlive(ballast)
}

func TestAQueuePerRequestStaysWithinTheMemoryLimit(t *testing.T) {
	inBoth(t, 0, func(t *testing.T, create func() queue[int]) {
		serveWithinALimit(t, 300, func(request int) {
			q := create()
			fill(q, 1, 40_000)
			drain(q, request%2*40_000)
		})
	})
}

func TestARunPerRequestStaysWithinTheMemoryLimit(t *testing.T) {
	abandoned := errors.New("abandoned")
	serveWithinALimit(t, 200, func(request int) {
		want := []error{nil, abandoned}[request%2]
		err := work.Run(t.Context(), slices.Values([]int{40_000}), func(w *work.Worker[int], children int) error {
			for range children {
				w.Spawn(0)
			}
			return want
		})
		if !errors.Is(err, want) {
			t.Fatal(err)
		}
	})
}

func TestALightlyUsedQueueTakesNoMoreThanAChannel(t *testing.T) {
	const capacity, items = 256, 400
	count, item := testkit.Scale(3000), new(int)
	each := func(create func() any) int64 {
		all := make([]any, count)
		base := heap.Settled()
		for i := range all {
			all[i] = create()
		}
		defer runtime.KeepAlive(all)
		return (heap.Settled() - base) / int64(count)
	}
	channel := each(func() any { return make(chan *int, capacity) })
	inBoth(t, capacity, func(t *testing.T, create func() queue[*int]) {
		bytes := each(func() any {
			q := create()
			for range items {
				fill(q, item, 1)
				drain(q, 1)
			}
			return q
		})
		if t.Logf("%d bytes, and a channel %d", bytes, channel); bytes > channel {
			t.Fail()
		}
	})
}

func TestIdleQueuesKeepNoReserve(t *testing.T) {
	const count, burst, most = 1000, 500 << 10, 25 << 10
	needTime(t)
	buf := make([]uint64, 500)
	inBoth(t, 0, func(t *testing.T, create func() queue[uint64]) {
		all := make([]queue[uint64], count)
		base, peak := heap.Settled(), testkit.NewPeak()
		for i := range all {
			all[i] = create()
			for left := burst / 8; left > 0; {
				left -= must(all[i].PutBatch(t.Context(), buf))
			}
			for left := burst / 8; left > 0; {
				left -= must(all[i].GetBatch(t.Context(), buf))
			}
			peak.Look()
		}
		resident, live := peak.Look()/count, (heap.Settled()-base)/count
		if t.Logf("each took %d bytes at the peak, and keeps %d", resident, live); resident > most {
			t.Errorf("want at most %d at the peak", most)
		}
		if _, ok := all[0].(*pools.Pool[uint64]); ok {
			const bookkeeping = 8 << 10
			var told int64
			for _, q := range all {
				told += int64(q.(*pools.Pool[uint64]).Stats().Bytes)
			}
			if told /= count; told > live || told < live-bookkeeping {
				t.Errorf("Stats says %d bytes each", told)
			}
		}
		runtime.KeepAlive(all)
	})
}

func TestIdleRunsKeepNoReserve(t *testing.T) {
	const count, burst, most = 50, 64_000, 12 << 10
	needTime(t)
	ctx, cancel := context.WithCancel(t.Context())
	var runs sync.WaitGroup
	defer runs.Wait()
	defer cancel()
	start := func(burst int) {
		left, done := burst+1, make(chan struct{})
		runs.Go(func() {
			roots := func(yield func(int) bool) { yield(burst); <-ctx.Done() }
			_ = work.Run(ctx, roots, func(w *work.Worker[int], children int) error {
				for range children {
					w.Spawn(0)
				}
				if left--; left == 0 {
					close(done)
				}
				return nil
			}, work.WithWorkers(1))
		})
		<-done
	}
	base := heap.Settled()
	for range count {
		start(1)
	}
	fresh := heap.Settled() - base // what the runs and their goroutines take anyway
	for range count {
		start(burst)
	}
	heap.Returns(t, base+2*fresh, count*most, "many runs went idle")
}

func TestLargeItemsAreGivenBack(t *testing.T) {
	const capacity = 128
	type large [256 << 10]byte
	inBoth(t, capacity, func(t *testing.T, create func() queue[large]) {
		base, q, buf := heap.Settled(), create(), make([]large, 1)
		for range capacity {
			must(q.PutBatch(t.Context(), buf))
		}
		for range capacity {
			must(q.GetBatch(t.Context(), buf))
		}
		if held := heap() - base; held > 3*int64(len(large{})) {
			t.Errorf("the drained queue holds %d KiB after a collection", held>>10)
		}
		runtime.KeepAlive(q)
	})
}

func TestABacklogShowsInAHeapProfile(t *testing.T) {
	const bytes = 32 << 20 // 64 samples or so
	needTime(t)
	inBoth(t, 0, func(t *testing.T, create func() queue[uint64]) {
		before, q := profiledBytes(), create()
		fill(q, 1, bytes/8)
		if shown := profiledBytes() - before; shown < bytes/4 {
			t.Errorf("the profile shows %d MiB of %d", shown>>20, bytes>>20)
		}
		runtime.KeepAlive(q)
	})
}

// profiledBytes estimates from the heap profile what has been allocated beneath fill, and is still in use.
func profiledBytes() (bytes int64) {
	runtime.GC()
	n, _ := runtime.MemProfile(nil, false)
	records := make([]runtime.MemProfileRecord, 2*n+10)
	n, _ = runtime.MemProfile(records, false)
	for _, r := range records[:n] {
		for frames, more := runtime.CallersFrames(r.Stack()), true; more; {
			var frame runtime.Frame
			if frame, more = frames.Next(); strings.Contains(frame.Function, "pooltest_test.fill") {
				bytes += max(r.InUseBytes(), r.InUseObjects()*int64(runtime.MemProfileRate))
			}
		}
	}
	return bytes
}
