package pools_test

import (
	"slices"
	"testing"
	"testing/synctest"

	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/salsa"
)

// Pools over a user's bag, also one that blocks or panics, are tested in internal/verify/pooltest.

func overSalsa(t *testing.T, capacity int) (*salsa.Bag[uint64], *pools.Pool[uint64]) {
	bag, err := salsa.New[uint64](salsa.Config{ChunkSize: 5})
	if err != nil {
		t.Fatal(err)
	}
	pool, err := pools.Over(bag, pooltest.Options(capacity)...)
	if err != nil {
		t.Fatal(err)
	}
	return bag, pool
}

func TestOverReportsWhatItsBagCounts(t *testing.T) {
	_, pool := overSalsa(t, unbounded)
	first, second := pool.NewConsumer(), pool.NewConsumer()
	fill(t, pool.NewProducer(), 1, 100)
	if stats := pool.Stats(); stats.Bytes < 100*8 {
		t.Errorf("Stats is %+v with 100 items", stats)
	}
	discard(t, first, 1)
	discard(t, second, 99)
	if stats := pool.Stats(); stats.Steals == 0 {
		t.Errorf("Stats is %+v after one consumer took what another had begun", stats)
	}
	first.Release()
}

// A tally counts what a pool does with a handle of its bag.
type tally struct{ items, releases int }

type talliedProducer struct {
	pools.BagProducer[uint64]
	*tally
}

func (p talliedProducer) Put(item uint64) { p.items++; p.BagProducer.Put(item) }
func (p talliedProducer) Release()        { p.releases++; p.BagProducer.Release() }

type talliedConsumer struct {
	pools.BagConsumer[uint64]
	*tally
}

func (c talliedConsumer) Release() { c.releases++; c.BagConsumer.Release() }

func (c talliedConsumer) Get() (uint64, bool) {
	item, ok := c.BagConsumer.Get()
	if ok {
		c.items++
	}
	return item, ok
}

func TestWrappedHandlesCarryTheItemsAndAreReleasedOnce(t *testing.T) {
	for _, capacity := range []int{2, 16, 1000, unbounded} {
		synctest.Test(t, func(t *testing.T) {
			const rounds = 1000
			var (
				bag, pool = overSalsa(t, capacity)
				put, got  tally
				p         = pool.ProducerFrom(talliedProducer{bag.NewProducer(), &put})
				c         = pool.ConsumerFrom(talliedConsumer{bag.NewConsumer(), &got})
			)
			for range rounds {
				if _, err := p.PutBatch(t.Context(), []uint64{1, 2}); err != nil {
					t.Fatal(err)
				}
				discard(t, c, 2)
			}
			if put.items != 2*rounds || got.items != 2*rounds {
				t.Errorf("capacity %d: the bag's handles put %d and got %d", capacity, put.items, got.items)
			}

			// They wait and wake like any others.
			ids := testkit.IDs(0, 3*rounds)
			var ledger testkit.Ledger
			wait := testkit.Start(t, 1, func(int) { ledger.Got(slices.Collect(c.All(t.Context()))...) })
			synctest.Wait()
			if _, err := p.PutBatch(t.Context(), ids); err != nil {
				t.Error(err)
			}
			pool.Close()
			wait()
			ledger.Put(ids...)
			ledger.Check(t)

			for range 2 {
				p.Release()
				c.Release()
			}
			if put.releases != 1 || got.releases != 1 {
				t.Errorf("capacity %d: %d and %d releases reached the bag", capacity, put.releases, got.releases)
			}
			pooltest.EveryCallPanics(t, p, c, "Release")
		})
	}
}

func TestWrappedHandlesShareTheCapacityAndTheClosing(t *testing.T) {
	for _, capacity := range []int{2, 1000} {
		bag, pool := overSalsa(t, capacity)
		p, c := pool.ProducerFrom(bag.NewProducer()), pool.ConsumerFrom(bag.NewConsumer())
		fill(t, pool.NewProducer(), 1, capacity/2)
		fill(t, p, 1, capacity/2)
		if err := p.TryPut(1); err != pools.ErrFull || pool.Len() != capacity {
			t.Errorf("TryPut at capacity %d had error %v, and Len is %d", capacity, err, pool.Len())
		}
		discard(t, c, 1)
		fill(t, pool.NewProducer(), 1, 1)
		pool.Close()
		discard(t, c, capacity)
		if _, err := c.TryGet(); err != pools.ErrClosed || p.TryPut(1) != pools.ErrClosed {
			t.Errorf("after Close, TryGet had error %v and TryPut %v", err, p.TryPut(1))
		}
	}
}

func TestABatchThroughAReleasedForeignHandleDoesNotHoldUpClose(t *testing.T) {
	bag, pool := overSalsa(t, unbounded)
	handle := bag.NewProducer()
	producer := pool.ProducerFrom(handle)
	defer producer.Release()
	handle.Release()
	testkit.Panics(t, "PutBatch", "Release", func() { _, _ = producer.PutBatch(t.Context(), []uint64{1, 2}) })
	pool.Close()
	if _, err := pool.TryGet(); err != pools.ErrClosed {
		t.Errorf("got %v, want ErrClosed", err)
	}
}
