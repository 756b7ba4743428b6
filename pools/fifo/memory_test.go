package fifo_test

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"testing"
	"unsafe"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools/fifo"
)

// heapOfEach returns the bytes that each of n queues keeps after a collection.
func heapOfEach[T any](t *testing.T, n, capacity int, use func(*fifo.Queue[T])) int64 {
	queues := make([]*fifo.Queue[T], n)
	before := testkit.Gauge(testkit.Heap).Settled()
	testkit.Aside(t, func() {
		for i := range queues {
			queues[i] = newQueue[T](t, capacity)
			use(queues[i])
		}
	})
	defer runtime.KeepAlive(queues)
	return (testkit.Heap() - before) / int64(n)
}

// pass puts so many items and then takes so many.
func pass[T any](t *testing.T, q *fifo.Queue[T], puts, gets int) {
	var item T
	for range puts {
		put(t, q, item)
	}
	for range gets {
		if _, err := q.TryGet(); err != nil {
			t.Errorf("TryGet: %v", err)
			return
		}
	}
}

func TestAQueueOfOneItemTakesUnder1KiB(t *testing.T) {
	for _, capacity := range []int{1, 65_536, fifo.Unbounded} {
		for n, passed := range map[int]int{testkit.Scale(100_000): 0, 201: 2000} {
			each := heapOfEach(t, n, capacity, func(q *fifo.Queue[int]) {
				for range passed {
					pass(t, q, 1, 1)
				}
				put(t, q, 1)
			})
			if each >= 1024 {
				t.Errorf("capacity %d, after %d items one by one: %d bytes each", capacity, passed, each)
			}
		}
	}
}

func TestABurstIsForgotten(t *testing.T) {
	burst := testkit.Scale(20_000_000)
	// A single queue is measured, so this allows for what the runtime allocates meanwhile.
	if kept := heapOfEach(t, 1, fifo.Unbounded, func(q *fifo.Queue[int]) { pass(t, q, burst, burst-3) }); kept > 32<<10 {
		t.Errorf("%d bytes are kept for 3 items of %d", kept, burst)
	}
}

func TestSpareRoomIsBounded(t *testing.T) {
	t.Run("int", spareRoomIsBounded[int])
	t.Run("56 bytes", spareRoomIsBounded[[7]uint64])
	t.Run("page", spareRoomIsBounded[testkit.Page])
	t.Run("huge", spareRoomIsBounded[[64 << 10]byte])
}

// spareRoomIsBounded tries bursts that end anywhere in a segment.
func spareRoomIsBounded[T any](t *testing.T) {
	const queues, held, header = 50, 3, 2048
	size := int(unsafe.Sizeof(*new(T)))
	room := max(min(1024*size, 32<<10), 2*size)
	for _, capacity := range []int{16, fifo.Unbounded} {
		for _, burst := range []int{5, 17, 340, 850, 1361} {
			if burst*size > 1<<20 {
				continue
			}
			each := heapOfEach(t, queues, capacity, func(q *fifo.Queue[T]) {
				for left := burst - held; left > 0; left -= capacity {
					pass(t, q, min(left, capacity), min(left, capacity))
				}
				pass(t, q, held, 0)
			})
			// The allocator rounds sizes up by as much as an eighth.
			if most := int64((held*size+room)*9/8 + header); each > most {
				t.Errorf("capacity %d, after %d items: %d bytes each, want at most %d", capacity, burst, each, most)
			}
		}
	}
}

func TestAShortLifeAllocatesOnlyTheQueue(t *testing.T) {
	if testkit.Race {
		t.Skip("the race detector makes sync.Pool drop what it is given")
	}
	for name, end := range map[string]func(*fifo.Queue[string]){
		"closed when empty": func(q *fifo.Queue[string]) { pass(t, q, 0, 100); q.Close() },
		"closed first": func(q *fifo.Queue[string]) {
			q.Close()
			for range q.All(t.Context()) {
			}
		},
	} {
		life := func() {
			q := newQueue[string](t, 200)
			pass(t, q, 100, 0)
			end(q)
		}
		if allocs := testing.AllocsPerRun(100, life); allocs > 1 {
			t.Errorf("%s: %v allocations", name, allocs)
		}
	}
}

func TestASteadyFlowAllocatesNothing(t *testing.T) {
	if testkit.Race {
		t.Skip("the race detector makes sync.Pool drop what it is given")
	}
	for name, ctx := range map[string]context.Context{"background": context.Background(), "cancellable": t.Context()} {
		for _, capacity := range []int{1, 20, 3000} {
			t.Run(fmt.Sprintf("%s,capacity=%d", name, capacity), func(t *testing.T) {
				steadyFlow[int](ctx, t, capacity, 1)
				steadyFlow[struct {
					_ string
					_ [200]byte
				}](ctx, t, capacity, 3)
			})
		}
	}
}

// steadyFlow counts the allocations of a flow that has run before. At capacity 1 most calls sleep.
func steadyFlow[T any](ctx context.Context, t *testing.T, capacity, pairs int) {
	// That is for the goroutines, and for the caches of the runtime and of sync.Pool as the goroutines change Ps.
	const allowance = 200
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	q, share := newQueue[T](t, capacity), 30_000/pairs
	flow := func() {
		testkit.Together(t, 2*pairs, func(i int) {
			var (
				items [2]T
				err   error
			)
			for n := 0; n < share && err == nil; n++ {
				switch batch := n%4 == 0; {
				case i < pairs && batch:
					_, err = q.PutBatch(ctx, items[:1])
				case i < pairs:
					err = q.Put(ctx, items[0])
				case batch:
					_, err = q.GetBatch(ctx, items[:1])
				default:
					items[0], err = q.Get(ctx)
				}
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	flow()
	pass(t, q, capacity, capacity)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	flow()
	runtime.ReadMemStats(&after)
	if n := after.Mallocs - before.Mallocs; n > allowance {
		t.Errorf("%d allocations for %d items of %T", n, pairs*share, *new(T))
	}
}

func TestCallsThatNeedNotWaitAllocateNothing(t *testing.T) {
	q, buf := newQueue[string](t, 2), make([]string, 2)
	round := func() {
		for range 100 {
			<-q.NotFull()
			_ = q.TryPut("a")
			for range 2 {
				_, _, _ = q.ForcePut("b")
			}
			<-q.NotEmpty()
			if n, err := q.FillBatch(t.Context(), buf, 1); n != 2 {
				t.Fatalf("FillBatch returned %d and %v", n, err)
			}
		}
	}
	for range 10 {
		round()
	}
	if n := testing.AllocsPerRun(10, round); n > 0 {
		t.Errorf("%v allocations for 100 rounds", n)
	}
}
