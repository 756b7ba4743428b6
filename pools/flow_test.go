package pools_test

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

// A flow is producers that put their share, the last of which closes the pool, and consumers that range over it.
type flow[T any] struct {
	kind                 testkit.Kind[T]
	door                 pooltest.Door
	producers, consumers int
	items                int
	// quits, if set, is asked after each item whether consumer i stops there.
	quits func(i, taken int, c pooltest.Receiver[T]) bool
}

// run checks that every item arrives once.
func (f flow[T]) run(t *testing.T, pool *pools.Pool[T]) {
	t.Helper()
	var (
		ledger   testkit.Ledger
		finished atomic.Int64
		share    = f.items / f.producers
	)
	testkit.Together(t, f.producers+f.consumers, func(i int) {
		if i >= f.producers {
			ledger.Got(f.consume(t.Context(), pool, i-f.producers)...)
			return
		}
		p, ids := pooltest.NewSender(pool, f.door), testkit.IDs(1+i*share, share)
		defer p.Release()
		ledger.Put(ids...)
		for _, id := range ids {
			if err := p.Put(t.Context(), f.kind.Make(id)); err != nil {
				t.Errorf("Put: %v", err)
				break
			}
		}
		if finished.Add(1) == int64(f.producers) {
			pool.Close()
		}
	})
	ledger.Check(t)
}

func (f flow[T]) consume(ctx context.Context, pool *pools.Pool[T], i int) (ids []uint64) {
	c := pooltest.NewReceiver(pool, f.door)
	for item := range c.All(ctx) {
		if ids = append(ids, f.kind.ID(item)); f.quits != nil && f.quits(i, len(ids), c) {
			break
		}
	}
	return ids
}

func TestConsumersStealAndEveryItemStillArrivesOnce(t *testing.T) {
	for _, capacity := range []int{5000, unbounded} {
		pool := newPool[uint64](t, capacity)
		flow[uint64]{
			kind: testkit.Words, door: pooltest.Handles, producers: 2, consumers: 8,
			items: max(testkit.Scale(500_000), 30_000),
			quits: func(i, taken int, _ pooltest.Receiver[uint64]) bool {
				if taken%100 == 0 {
					runtime.Gosched() // in the middle of a chunk, which others can get only by stealing
				}
				return i > 0 && taken == i*i*1001
			},
		}.run(t, pool)
		if stats := pool.Stats(); stats.Steals == 0 {
			t.Errorf("capacity %d: nothing was stolen: %+v", capacity, stats)
		}
	}
}

func TestAtMostOneHeavyFencePerThousandItems(t *testing.T) {
	atomics.AwaitHeavyFence()
	inEach(t, []int{16, 1024, unbounded}, func(t *testing.T, door pooltest.Door, capacity int) {
		items := testkit.Scale(160_000)
		if capacity == 16 {
			items /= 4
		}
		for _, shape := range [][2]int{{1, 1}, {1, 8}, {8, 1}, {8, 8}} {
			pool := newPool[uint64](t, capacity)
			flow[uint64]{
				kind: testkit.Words, door: door, producers: shape[0], consumers: shape[1], items: items,
			}.run(t, pool)
			if fences := pool.Stats().HeavyFences; fences > uint64(items/1000) {
				t.Errorf("%d:%d took %d heavy fences for %d items", shape[0], shape[1], fences, items)
			}
		}
	})
}

// The worst rhythm lets the handles run just long enough to leave their fences behind, and then disturbs them all.
func TestNoRhythmMakesHeavyFencesCommon(t *testing.T) {
	atomics.AwaitHeavyFence()
	var total uint64
	for _, run := range []int{1, 100, 1000, 2100, 4200, testkit.LongRun} {
		const items = 40_000
		pool := newPool[int](t, 2*testkit.LongRun)
		p, c, thief := pool.NewProducer(), pool.NewConsumer(), pool.NewConsumer()
		for range items / max(run, 100) {
			fill(t, p, 0, run+1)
			discard(t, c, run)
			discard(t, thief, 1)
			ctx, cancel := context.WithCancel(t.Context())
			waits := pool.Stats().Waits
			wait := testkit.Start(t, 1, func(int) { _, _ = thief.Get(ctx) })
			for pool.Stats().Waits == waits {
				runtime.Gosched()
			}
			cancel()
			wait()
		}
		fences, moved := pool.Stats().HeavyFences, items/max(run, 100)*(run+1)
		if total += fences; fences > uint64(moved/1000) {
			t.Errorf("runs of %d took %d heavy fences for %d items", run, fences, moved)
		}
	}
	if total == 0 && atomics.HeavyFenceReady() {
		t.Error("no run led to a heavy fence, so either none is counted or no test reaches the paths without fences")
	}
}

func TestASteadyFlowAllocatesNothing(t *testing.T) {
	inEach(t, []int{100, 65_536, unbounded}, func(t *testing.T, door pooltest.Door, capacity int) {
		allocatesNothing(t, door, capacity, uint64(1))
		allocatesNothing(t, door, capacity, new(int))
	})
}

func allocatesNothing[T any](t *testing.T, door pooltest.Door, capacity int, item T) {
	const rounds, run = 100, 50
	var (
		pool = newPool[T](t, capacity)
		p, c = pooltest.NewSender(pool, door), pooltest.NewReceiver(pool, door)
		ctx  = t.Context()
		buf  = make([]T, run)
	)
	move := func() {
		for range rounds {
			for range run {
				_ = p.Put(ctx, item) // discard and Len tell if an item is missing
			}
			_, _ = p.PutBatch(ctx, buf)
			n, _ := c.GetBatch(ctx, buf)
			for range run / 2 {
				_, _ = c.Get(ctx)
			}
			discard(t, c, 2*run-n-run/2)
		}
	}
	testkit.SetProcs(t, 1) // as AllocsPerRun does, so that the calls on the pool warm up the handles they will use
	for range 3 {
		move()
	}
	// Under -race a sync.Pool forgets things on purpose, and only the figure per item holds.
	if allocs := testing.AllocsPerRun(3, move); allocs > 0 && !testkit.Race || allocs >= 2*rounds*run {
		t.Errorf("%v allocations for %d items of %T", allocs, 2*rounds*run, item)
	}
	if n := pool.Len(); n != 0 {
		t.Errorf("%d items are left", n)
	}
}

func TestCallsOnThePoolSurviveChangesOfGOMAXPROCS(t *testing.T) {
	testkit.SetProcs(t, 1)
	for _, capacity := range []int{4, 1000, unbounded} {
		runtime.GOMAXPROCS(1)
		pool, turn := newPool[*testkit.Box](t, capacity), 0
		stop := testkit.Meanwhile(func() {
			turn++
			runtime.GOMAXPROCS([]int{1, 2, 9, 3, 1, 17, 4}[turn%7])
		})
		flow[*testkit.Box]{
			kind: testkit.Pointers, door: pooltest.Direct, producers: 8, consumers: 8, items: testkit.Scale(16_000),
		}.run(t, pool)
		stop()
	}
}

func TestItemsAndRoomOutliveTheirP(t *testing.T) {
	const capacity, goroutines, each = 4000, 16, 100
	testkit.SetProcs(t, 8)
	pool := newPool[int](t, capacity)
	direct := pooltest.NewSender(pool, pooltest.Direct)
	testkit.Together(t, goroutines, func(int) {
		for range each {
			fill(t, direct, 0, 2)
			discard(t, pooltest.NewReceiver(pool, pooltest.Direct), 1)
			runtime.Gosched()
		}
	})
	runtime.GOMAXPROCS(1)
	fill(t, direct, 0, capacity-goroutines*each)
	if err := pool.TryPut(0); err != pools.ErrFull {
		t.Errorf("TryPut into the full pool: %v", err)
	}
	discard(t, pooltest.NewReceiver(pool, pooltest.Direct), capacity)
}
