package pools_test

import (
	"context"
	"iter"
	"runtime"
	"testing"
	"testing/synctest"
	"weak"

	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/fifo"
)

// A parcel is so large that a loop keeps it in its waiter.
type parcel struct {
	number *[4]int
	_      [4096]byte
}

type parcels interface {
	Put(context.Context, parcel) error
	All(context.Context) iter.Seq[parcel]
	Close()
}

func TestLoopsOverLargeItems(t *testing.T) {
	t.Run("fifo", func(t *testing.T) {
		queue, err := fifo.New[parcel](2)
		if err != nil {
			t.Fatal(err)
		}
		loopOverParcels(t, queue, func() {})
	})
	t.Run("a pool that moves to SALSA", func(t *testing.T) {
		pool := youngPool[parcel](t, 2)
		loopOverParcels(t, pool, func() { pools.Grow(pool) })
	})
}

// loopOverParcels puts each item while two loops sleep. One is cancelled on the way, and the other breaks out often.
func loopOverParcels(t *testing.T, queue parcels, halfway func()) {
	synctest.Test(t, func(t *testing.T) {
		const items = 12
		defer queue.Close()
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var arrived [items]int
		go func() {
			for item := range queue.All(ctx) {
				arrived[item.number[0]]++
			}
		}()
		go func() {
			for all, open := queue.All(context.Background()), true; open; {
				open = false
				for item := range all {
					if arrived[item.number[0]]++; item.number[0]%3 == 0 {
						open = true
						break
					}
				}
			}
		}()
		for i := range items {
			switch synctest.Wait(); i {
			case items / 2:
				halfway()
			case items - 3:
				cancel()
			}
			number := &[4]int{i}
			taken := weak.Make(number)
			if err := queue.Put(t.Context(), parcel{number: number}); err != nil {
				t.Fatal(err)
			}
			if synctest.Wait(); arrived[i] != 1 {
				t.Errorf("item %d arrived %d times", i, arrived[i])
			}
			if runtime.GC(); taken.Value() != nil {
				t.Errorf("item %d is kept alive", i)
			}
		}
	})
}
