package pooltest_test

import (
	"context"
	"runtime"
	"testing"
	"testing/synctest"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/fifo"
)

// These are cases that docs/channels.md describes. The first two follow from the runtime's rule that nobody outside a
// synctest bubble may wake a goroutine that is durably blocked in it.

func TestABubbleMayFeedAWorkerOutsideIfItNeverWaits(t *testing.T) {
	const items = 200
	inBoth(t, 2, func(t *testing.T, create func() queue[int]) {
		q, sum := create(), 0
		worker := testkit.Start(t, 1, func(int) {
			for n, err := q.Get(t.Context()); err == nil; n, err = q.Get(t.Context()) {
				sum += n
			}
		})
		synctest.Test(t, func(*testing.T) {
			for range items {
				for q.TryPut(1) == pools.ErrFull {
					runtime.Gosched()
				}
			}
			q.Close()
		})
		if worker(); sum != items {
			t.Errorf("the worker got %d of %d items", sum, items)
		}
	})
}

func TestAWaitInABubbleIsDurableWhereverTheQueueWasMade(t *testing.T) {
	inBoth(t, 1, func(t *testing.T, create func() queue[int]) {
		q := create()
		fill(q, 1, 1)
		synctest.Test(t, func(*testing.T) {
			go func() { must(0, q.Put(context.Background(), 2)) }()
			synctest.Wait() // returns only if the put is durably blocked
			drain(q, 1)
			synctest.Wait()
			drain(q, 1)
		})
	})
}

// A fifo.Queue hands the item over, as a channel does. A Pool may leave it for the next get.
func TestCancellingAfterAPutLosesNoItem(t *testing.T) {
	inBoth(t, 0, func(t *testing.T, create func() queue[int]) {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			q, delivered := create(), false
			go func() {
				_, err := q.Get(ctx)
				delivered = err == nil
			}()
			synctest.Wait()
			fill(q, 1, 1)
			cancel()
			synctest.Wait()
			_, ordered := q.(*fifo.Queue[int])
			if _, err := q.TryGet(); delivered == (err == nil) || ordered && !delivered {
				t.Errorf("delivered: %v; the next get has error %v", delivered, err)
			}
		})
	})
}
