package pools_test

import (
	"context"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

// A hooked handle calls its hook before each put, and after each get that finds nothing.
type hooked struct {
	*stickyBag
	hook func()
}

func (h hooked) Put(item int) { h.hook(); h.stickyBag.Put(item) }

func (h hooked) Get() (int, bool) {
	item, ok := h.stickyBag.Get()
	if !ok {
		h.hook()
	}
	return item, ok
}

// stalling returns a pool, and a handle of its bag that stalls in its nth hook until the test ends.
func stalling(t *testing.T, n int) (*pools.Pool[int], hooked) {
	bag := new(stickyBag)
	pool, err := pools.Over(bag)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(pool.Close)
	return pool, hooked{bag, func() {
		if n--; n == 0 {
			<-t.Context().Done()
		}
	}}
}

func TestAStalledBatchHidesNoOtherItemFromASelect(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool, handle := stalling(t, 3)
		go func() { _, _ = pool.ProducerFrom(handle).PutBatch(t.Context(), make([]int, 3)) }()
		synctest.Wait()
		discard(t, pool.NewConsumer(), 2)
		fill(t, pool.NewProducer(), 0, 1)
		select {
		case <-pool.NotEmpty():
		default:
			t.Error("there is an item, but no signal")
		}
	})
}

func TestAGetThatStallsInItsLastLookKeepsNobodyAsleep(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool, handle := stalling(t, 2)
		for _, c := range []*pools.Consumer[int]{pool.ConsumerFrom(handle), pool.NewConsumer()} {
			go func() { _, _ = c.Get(context.Background()) }()
			synctest.Wait()
		}
		fill(t, pool.NewProducer(), 0, 1)
		if synctest.Wait(); pool.Len() != 0 {
			t.Error("a get sleeps beside the item")
		}
	})
}

func TestWhoeverIsWokenFindsThePoolNoLongerFull(t *testing.T) {
	for range testkit.Scale(1000) {
		const sleepers = 16
		_, pool := overSalsa(t, 1)
		fill(t, pool.NewProducer(), 0, 1)
		var wg sync.WaitGroup
		for range sleepers {
			wg.Go(func() {
				if first, second := pool.Put(context.Background(), 0), pool.TryPut(0); second != pools.ErrClosed {
					t.Errorf("Put returned %v, and then TryPut %v", first, second)
				}
			})
		}
		for pool.Stats().Waits < sleepers {
			runtime.Gosched()
		}
		pool.Close()
		wg.Wait()
	}
}

// Cleanups run outside the bubble, where closing one of its channels is fatal.
func TestADroppedHandleSignalsNothing(t *testing.T) {
	defer testkit.Meanwhile(runtime.GC)()
	synctest.Test(t, func(t *testing.T) {
		_, pool := overSalsa(t, 1)
		items, got := testkit.Scale(20_000), 0
		go func() {
			defer pool.Close()
			for range items {
				if pool.NewProducer().Put(t.Context(), 0) != nil {
					return
				}
			}
		}()
		for err := error(nil); err != pools.ErrClosed; {
			<-pool.NotEmpty()
			if _, err = pool.TryGet(); err == nil {
				got++
			}
		}
		if got != items {
			t.Errorf("got %d items of %d", got, items)
		}
	})
}
