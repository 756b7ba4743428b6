package pools_test

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

// The conformance suite has more on waiting: one item wakes a consumer (GetWaitsForAnItem), eight run side by side
// (ItemsPutTogetherRunTogether), and a cancelled waiter hands on what woke it (Cancelled...).

func TestNobodySeesErrFullBelowTheCapacity(t *testing.T) {
	inEach(t, []int{800, 1024}, func(t *testing.T, door pooltest.Door, capacity int) {
		for range testkit.Scale(100) {
			pool := newPool[int](t, capacity)
			testkit.Together(t, 8, func(i int) { fill(t, pooltest.NewSender(pool, door), i, 100) })
		}
	})
}

func TestManyHandlesAcceptExactlyTheCapacity(t *testing.T) {
	const capacity = 1000
	for _, handles := range []int{7, 300, 2000} {
		pool := newPool[int](t, capacity)
		var accepted atomic.Int64
		testkit.Together(t, 4, func(int) {
			producers := make([]*pools.Producer[int], handles/4)
			for i := range producers {
				producers[i] = pool.NewProducer()
			}
			for i := range capacity {
				if producers[i%len(producers)].TryPut(i) == nil {
					accepted.Add(1)
				}
			}
		})
		if accepted.Load() != capacity || pool.Len() != capacity {
			t.Errorf("%d handles had %d items accepted, and Len is %d", handles, accepted.Load(), pool.Len())
		}
	}
}

func TestCloseDeliversEveryAcceptedItem(t *testing.T) {
	inEach(t, []int{8, 200, unbounded}, func(t *testing.T, door pooltest.Door, capacity int) {
		for round := range testkit.Scale(500) {
			const producers = 4
			var (
				pool                = newPool[int](t, capacity)
				accepted, delivered atomic.Int64
				closeAt             = int64(round % 40)
			)
			if round%100 == 7 {
				closeAt = producers * testkit.LongRun
			}
			testkit.Together(t, producers+1, func(i int) {
				if i == producers {
					for c := pooltest.NewReceiver(pool, door); delivered.Load() < closeAt; delivered.Add(1) {
						_, _ = c.Get(t.Context()) // if it fails, the counts differ
					}
					pool.Close()
					for range pool.All(t.Context()) {
						delivered.Add(1)
					}
					return
				}
				p, n := pooltest.NewSender(pool, door), int64(0)
				for p.Put(context.Background(), i) == nil {
					if n++; n%64 == 0 {
						runtime.Gosched()
					}
				}
				accepted.Add(n)
			})
			if accepted.Load() != delivered.Load() {
				t.Fatalf("round %d: %d items were accepted and %d delivered", round, accepted.Load(), delivered.Load())
			}
		}
	})
}

func TestCancelledConsumersStopAfterTheItemInTheirHands(t *testing.T) {
	inEach(t, []int{unbounded}, func(t *testing.T, door pooltest.Door, capacity int) {
		synctest.Test(t, func(t *testing.T) {
			const consumers, each = 8, 11
			items, pool := testkit.Scale(1_000_000), newPool[int](t, capacity)
			fill(t, pool.NewProducer(), 0, items)
			ctx, cancel := context.WithTimeout(t.Context(), each*time.Millisecond-time.Microsecond)
			defer cancel()
			testkit.Together(t, consumers, func(i int) {
				handled := 0
				for range pooltest.NewReceiver(pool, door).All(ctx) {
					time.Sleep(time.Millisecond)
					handled++
				}
				if handled != each {
					t.Errorf("consumer %d handled %d items, want %d", i, handled, each)
				}
			})
			if left := pool.Len(); left != items-consumers*each {
				t.Errorf("%d items are left, want %d", left, items-consumers*each)
			}
		})
	})
}

// waitAndWake makes a consumer and then a producer wait on an empty pool, and wakes each. asleep returns when the
// pool has one more waiter.
func waitAndWake(t *testing.T, pool *pools.Pool[int], capacity int, asleep func(waits uint64)) {
	for _, ctx := range []context.Context{context.Background(), t.Context()} {
		during := func(wait, wake func() error) {
			var (
				wg     sync.WaitGroup
				waited error
				waits  = pool.Stats().Waits
			)
			wg.Go(func() { waited = wait() })
			asleep(waits)
			woke := wake()
			if wg.Wait(); waited != nil || woke != nil {
				t.Errorf("the waiter had error %v, and the call that woke it %v", waited, woke)
			}
		}
		put := func() error { return pool.Put(ctx, 1) }
		get := func() error {
			_, err := pool.Get(ctx)
			return err
		}
		during(get, put)
		fill(t, pool.NewProducer(), 0, capacity)
		during(put, get)
		discard(t, pool.NewConsumer(), capacity)
	}
}

func TestPoolsMoveInAndOutOfSynctestBubbles(t *testing.T) {
	for _, capacity := range []int{1, testkit.LongRun} {
		shared := newPool[int](t, capacity)
		for range 2 {
			synctest.Test(t, func(t *testing.T) {
				for _, pool := range []*pools.Pool[int]{newPool[int](t, capacity), shared} {
					waitAndWake(t, pool, capacity, func(uint64) { synctest.Wait() })
				}
			})
			for _, pool := range []*pools.Pool[int]{newPool[int](t, capacity), shared} {
				waitAndWake(t, pool, capacity, func(waits uint64) {
					if !testkit.Eventually(t, func() bool { return pool.Stats().Waits > waits }) {
						t.Error("no wait was counted")
					}
				})
			}
		}
	}
}
