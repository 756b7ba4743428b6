package pools_test

import (
	"context"
	"runtime"
	"strconv"
	"testing"
	"weak"

	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

var heap = testkit.Gauge(testkit.Heap)

func TestTheNextCollectionFreesATakenBuffer(t *testing.T) {
	inEach(t, []int{1, 1000, unbounded}, func(t *testing.T, door pooltest.Door, capacity int) {
		pool := newPool[[]byte](t, capacity)
		p, c := pooltest.NewSender(pool, door), pooltest.NewReceiver(pool, door)
		var buffer weak.Pointer[byte]
		testkit.Aside(t, func() {
			item := make([]byte, 10<<20)
			buffer = weak.Make(&item[0])
			fill(t, p, item, 1)
			discard(t, c, 1)
		})
		if runtime.GC(); buffer.Value() != nil {
			t.Error("the buffer is still there")
		}
		runtime.KeepAlive([]any{pool, p, c})
	})
}

func TestItemsComeOutIntactWhileTheCollectorRuns(t *testing.T) {
	inEach(t, []int{1000, unbounded}, func(t *testing.T, door pooltest.Door, capacity int) {
		defer testkit.Meanwhile(runtime.GC)()
		flow[any]{kind: testkit.Interfaces, door: door, producers: 2, consumers: 3, items: testkit.Scale(60_000)}.
			run(t, newPool[any](t, capacity))
	})
}

func TestResidentMemoryReturnsAfterABurst(t *testing.T) {
	burstIsForgotten(t, pooltest.Handles, uint64(1), testkit.Scale(50_000_000))
	burstIsForgotten(t, pooltest.Direct, new(int), testkit.Scale(4_000_000))
}

func burstIsForgotten[T any](t *testing.T, door pooltest.Door, item T, n int) {
	const few = 6 << 20
	if testkit.Race {
		n /= 10
	}
	resident := testkit.Resident()
	base, pool := resident.Settled(), newPool[T](t, unbounded)
	p, c, records := pooltest.NewSender(pool, door), pooltest.NewReceiver(pool, door), spanRecords()
	fill(t, p, item, n)
	if bytes := pool.Stats().Bytes; bytes < uint64(n)*strconv.IntSize/8 || bytes > uint64(n)*10+few {
		t.Errorf("Stats.Bytes is %d with %d items of %T", bytes, n, item)
	}
	discard(t, c, n)
	records = spanRecords() - records
	t.Logf("the runtime has %d KiB more records of spans", records>>10)
	resident.Returns(t, base+records, few, "a burst")
	if bytes := pool.Stats().Bytes; bytes > few {
		t.Errorf("Stats.Bytes is still %d", bytes)
	}
	runtime.KeepAlive([]any{p, c})
}

// spanRecords returns the bytes of the runtime's records of its heap, which it reuses but never gives back. There is
// one for each 8 KiB that small objects, such as chunks, have ever filled at once.
func spanRecords() int64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.MSpanSys)
}

func TestAPoolOfOneItemTakesUnder4KB(t *testing.T) {
	measure := func(t *testing.T, door pooltest.Door, capacity, n int) {
		resident, all := testkit.Resident(), make([]any, 0, 2*n)
		if n < 10_000 {
			resident = heap // too few to stand out from the noise
		}
		base := resident.Settled()
		for range n {
			pool := youngPool[uint64](t, capacity)
			p := pooltest.NewSender(pool, door)
			fill(t, p, 1, 1)
			all = append(all, pool, p)
		}
		if each := (resident() - base) / int64(n); each >= 4000 {
			t.Errorf("%d pools take %d bytes each", n, each)
		}
		runtime.KeepAlive(all)
	}
	t.Run("many", func(t *testing.T) { measure(t, pooltest.Direct, unbounded, testkit.Scale(100_000)) })
	testkit.SetProcs(t, 64)
	inEach(t, []int{1, 1 << 20, unbounded}, func(t *testing.T, door pooltest.Door, capacity int) {
		measure(t, door, capacity, 500)
	})
}

func TestConsumersMayLeaveWhileOthersStealFromThem(t *testing.T) {
	for name, releases := range map[string]int{"dropped": 0, "released": 1, "released twice": 2} {
		t.Run(name, func(t *testing.T) {
			defer testkit.Meanwhile(runtime.GC)()
			flow[uint64]{
				kind: testkit.Words, door: pooltest.Handles, producers: 3, consumers: 60, items: testkit.Scale(90_000),
				quits: func(i, taken int, c pooltest.Receiver[uint64]) bool {
					if i < 2 || taken < 7*i {
						return false
					}
					runtime.Gosched()
					for range releases {
						c.Release()
					}
					return true
				},
			}.run(t, newPool[uint64](t, 2000))
		})
	}
}

func TestMemoryForgetsACrowdOfWaiters(t *testing.T) {
	inEach(t, []int{4, 1000}, func(t *testing.T, door pooltest.Door, capacity int) {
		const crowd = 1000
		gather := func(pool *pools.Pool[int]) {
			ctx, cancel := context.WithCancel(t.Context())
			waits := pool.Stats().Waits
			wait := testkit.Start(t, crowd, func(int) { _, _ = pooltest.NewReceiver(pool, door).Get(ctx) })
			if !testkit.Eventually(t, func() bool { return pool.Stats().Waits >= waits+crowd }) {
				t.Error("not all of the crowd came to wait")
			}
			cancel()
			wait()
		}
		gather(newPool[int](t, capacity)) // the runtime keeps something for each goroutine there has been
		pool := newPool[int](t, capacity)
		base := heap.Settled()
		gather(pool)
		heap.Returns(t, base, 64*crowd, "a crowd of waiters left")
		runtime.KeepAlive(pool)
	})
}

func TestADroppedPoolGivesEverythingBack(t *testing.T) {
	resident := testkit.Resident()
	for _, closed := range []bool{false, true} {
		base, goroutines := resident.Settled(), runtime.NumGoroutine()
		testkit.Aside(t, func() {
			pool := newPool[uint64](t, 1<<30)
			for _, door := range pooltest.Doors {
				fill(t, pooltest.NewSender(pool, door), 1, max(testkit.Scale(500_000), 200_000))
				discard(t, pooltest.NewReceiver(pool, door), 100)
			}
			if closed {
				pool.Close()
			}
		})
		resident.Returns(t, base, 3<<20, "the pool was dropped")
		if !testkit.Eventually(t, func() bool { return runtime.NumGoroutine() <= goroutines }) {
			t.Errorf("%d goroutines are left running", runtime.NumGoroutine()-goroutines)
		}
	}
}
