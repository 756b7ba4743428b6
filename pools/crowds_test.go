package pools_test

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

func putMany(t *testing.T, p *pools.Producer[int], item, n int) {
	for range n {
		if err := p.TryPut(item); err != nil {
			t.Fatal(err)
		}
	}
}

func getMany(t *testing.T, c *pools.Consumer[int], n int) {
	for range n {
		if _, err := c.TryGet(); err != nil {
			t.Fatal(err)
		}
	}
}

func handles[H interface{ Release() }](t *testing.T, n int, newHandle func() H) (all []H) {
	for range n {
		all = append(all, newHandle())
		t.Cleanup(all[len(all)-1].Release)
	}
	return all
}

func wantRareSoon(t *testing.T, c *pools.Consumer[int], flooder *pools.Producer[int]) {
	t.Helper()
	for range 8192 + 1 {
		if item, _ := c.TryGet(); item == rare {
			return
		}
		putMany(t, flooder, flood, 1)
	}
	t.Fatal("more than 8,192 items in a row came from one producer, while another had one")
}

func TestAFloodOverManyConsumersDoesNotStarveAnIdleConsumersItem(t *testing.T) {
	for _, consumers := range []int{2, 8} {
		pool := newPool[int](t, unbounded)
		cs, ps := handles(t, consumers, pool.NewConsumer), handles(t, 2, pool.NewProducer)
		putMany(t, ps[0], 0, 1)
		getMany(t, cs[0], 1)
		putMany(t, ps[1], flood, 50_000)
		for _, c := range cs { // whose spares draw the flood to each in turn
			getMany(t, c, 6000)
			putMany(t, ps[1], flood, 20_000)
		}
		for skip := range testkit.Scale(20) {
			getMany(t, cs[consumers-1], 100*skip)
			putMany(t, ps[1], flood, 100*skip)
			putMany(t, ps[0], rare, 1)
			wantRareSoon(t, cs[consumers-1], ps[1])
		}
	}
}

func TestIdleProducersDoNotHideOneWithAnItem(t *testing.T) {
	const idle = 2001
	pool := newPool[int](t, unbounded)
	away, ps := handles(t, 1, pool.NewConsumer)[0], handles(t, idle, pool.NewProducer)
	for _, p := range ps {
		putMany(t, p, 0, 1)
	}
	getMany(t, away, idle)
	putMany(t, ps[idle/2], rare, 1)
	c, flooder := handles(t, 1, pool.NewConsumer)[0], pool.NewProducer()
	putMany(t, flooder, flood, 30_000)
	wantRareSoon(t, c, flooder)
}

func TestChunksThatReleasedConsumersHeldAreFreed(t *testing.T) {
	const crowd, chunk = 300, 1024
	pool := newPool[int](t, unbounded)
	c, p := handles(t, 1, pool.NewConsumer)[0], handles(t, 1, pool.NewProducer)[0]
	putMany(t, p, flood, crowd*chunk)
	others := handles(t, crowd, pool.NewConsumer)
	for _, other := range others {
		getMany(t, other, 1)
		getMany(t, c, chunk-1)
	}
	for _, other := range others {
		other.Release()
	}
	if held := pool.Stats().Bytes; pool.Len() != 0 || held > 512<<10 {
		t.Errorf("a pool of %d items and two handles holds %d KiB", pool.Len(), held>>10)
	}
}

// A stickyBag's next Put can be made to wait.
type stickyBag struct {
	mu    sync.Mutex
	held  int
	stick atomic.Pointer[chan struct{}]
}

func (b *stickyBag) NewProducer() *stickyBag { return b }
func (b *stickyBag) NewConsumer() *stickyBag { return b }
func (b *stickyBag) Release()                {}

func (b *stickyBag) Put(int) {
	if until := b.stick.Swap(nil); until != nil {
		<-*until
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.held++
}

func (b *stickyBag) Get() (_ int, ok bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if ok = b.held > 0; ok {
		b.held--
	}
	return 0, ok
}

func TestAWokenPutThatSticksInTheBagKeepsNobodyAsleep(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const capacity, sleepers = 10, 3
		bag := new(stickyBag)
		pool, err := pools.Over(bag, pools.WithCapacity(capacity))
		if err != nil {
			t.Fatal(err)
		}
		putMany(t, handles(t, 1, pool.NewProducer)[0], 0, capacity)
		var finished atomic.Int32
		for range sleepers {
			go func() {
				if pool.Put(context.Background(), 0) == nil {
					finished.Add(1)
				}
			}()
		}
		synctest.Wait()
		until := make(chan struct{})
		defer close(until)
		bag.stick.Store(&until)
		getMany(t, handles(t, 1, pool.NewConsumer)[0], capacity)
		if synctest.Wait(); finished.Load() != sleepers-1 {
			t.Errorf("%d puts finished, want all but the one that is stuck", finished.Load())
		}
	})
}
