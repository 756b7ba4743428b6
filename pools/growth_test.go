package pools_test

import (
	"testing"
	"testing/synctest"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/topology"
	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

func TestABusyPoolIsOnSALSAWithinItsFirstMillionItems(t *testing.T) {
	if !atomics.AwaitHeavyFence().Ready {
		t.Skip("without a heavy fence the ring is as fast on two cores")
	}
	testkit.SetProcs(t, 2)
	capacities := []int{4096, 50_000, unbounded}
	if testing.Short() {
		capacities = capacities[:1]
	}
	inEach(t, capacities, func(t *testing.T, door pooltest.Door, capacity int) {
		pool := youngPool[uint64](t, capacity)
		testkit.Together(t, 8, func(i int) {
			const share = 1_000_000 / 4
			if i < 4 {
				p := pooltest.NewSender(pool, door)
				for n := 0; n < share && !pools.Grown(pool); n++ {
					if p.Put(t.Context(), 1) != nil {
						return
					}
					if n%4096 == 0 && capacity == unbounded { // so that the backlog, which has not passed, stays short
						testkit.Eventually(t, func() bool { return pool.Len() < 50_000 })
					}
				}
				return
			}
			c := pooltest.NewReceiver(pool, door)
			for n := 0; n < share && !pools.Grown(pool); n++ {
				if _, err := c.Get(t.Context()); err != nil {
					return
				}
			}
			if pools.Grown(pool) {
				pool.Close()
			}
		})
		if !pools.Grown(pool) {
			t.Error("the pool is still a ring")
		}
	})
}

func TestAPoolThatWouldNotGainStaysARing(t *testing.T) {
	atomics.AwaitHeavyFence()
	defer topology.Override([]int{0}, nil, func() int { return 0 })()
	stays := func(name string, capacity int, use func(pool *pools.Pool[int])) {
		pool := youngPool[int](t, capacity)
		if use(pool); pools.Grown(pool) {
			t.Errorf("%s moved the pool to SALSA", name)
		}
	}
	stays("a flow at a small capacity", 200, func(pool *pools.Pool[int]) {
		for p, c, n := pool.NewProducer(), pool.NewConsumer(), 0; n < 200; n++ {
			fill(t, p, 0, 100)
			discard(t, c, 100)
		}
	})
	stays("one burst", unbounded, func(pool *pools.Pool[int]) {
		fill(t, pooltest.NewSender(pool, pooltest.Direct), 0, 50_000)
		discard(t, pooltest.NewReceiver(pool, pooltest.Direct), 50_000)
	})
	stays("a trickle", unbounded, func(pool *pools.Pool[int]) {
		testkit.SetProcs(t, 1) // so that the consumer sleeps once for each batch
		synctest.Test(t, func(t *testing.T) {
			go func() {
				for range pool.All(t.Context()) {
				}
			}()
			for p, n := pool.NewProducer(), 0; n < 4000; n++ {
				synctest.Wait()
				fill(t, p, 0, 4)
			}
			pool.Close()
		})
	})
}

func TestOnSeveralNodesAConsumerMovesALargePool(t *testing.T) {
	defer topology.Override([]int{0, 1}, nil, func() int { return 0 })()
	for capacity, want := range map[int]bool{100: false, 100_000: true, unbounded: true} {
		pool := youngPool[int](t, capacity)
		if pool.NewConsumer().Release(); pools.Grown(pool) != want {
			t.Errorf("capacity %d: moved is %v", capacity, !want)
		}
	}
}

func TestANewProducerDoesNotWaitBehindALongBacklog(t *testing.T) {
	pool := youngPool[uint8](t, unbounded)
	fill(t, pooltest.NewSender(pool, pooltest.Direct), flood, 3*longestRun)
	c := &contest[uint8]{T: t, pool: pool, flooder: pool.NewProducer(), consumer: pool.NewConsumer(), buf: make([]uint8, 1)}
	c.putRare(1)
	c.await(1)
}

func TestTheRaceDetectorShufflesItems(t *testing.T) {
	if !testkit.Race {
		t.Skip("only builds with the race detector shuffle")
	}
	inEach(t, []int{2, 3, 100, 1000, unbounded}, func(t *testing.T, door pooltest.Door, capacity int) {
		for _, pool := range []*pools.Pool[int]{youngPool[int](t, capacity), newPool[int](t, capacity)} {
			const items = 3000
			p, c := pooltest.NewSender(pool, door), pooltest.NewReceiver(pool, door)
			run, early := min(pool.Cap(), items), 0
			for from := 0; from < items; from += run {
				for i := range run {
					fill(t, p, from+i, 1)
				}
				for i := range run {
					if item, _ := c.TryGet(); item > from+i {
						early++
					}
				}
			}
			if early < items/20 {
				t.Errorf("only %d of %d items came early; on SALSA: %v", early, items, pools.Grown(pool))
			}
		}
	})
}
