package pooltest

import (
	"context"
	"math"
	"time"

	"github.com/shoal/shoal/pools"
)

// filling starts a FillBatch.
func (sc *scene) filling(ctx context.Context, size int, linger time.Duration) *pending {
	return begin(func() result {
		buf := make([]uint64, size)
		n, err := sc.receivers[0].FillBatch(ctx, buf, linger)
		r := sc.suite.words.took(buf, n, err)
		sc.ledger.Got(r.ids...)
		return r
	})
}

func (sc *scene) expectLingering(what string, p *pending) {
	sc.Helper()
	if finished(p) != 0 {
		sc.Fatalf("%s, FillBatch returned %d items with error %v", what, len(p.ids), p.err)
	}
}

func everyEndOfALinger(sc *scene) {
	const size = 10
	// lingering returns a batch that has waited a day for its first item, and was given two more a minute later.
	lingering := func(ctx context.Context, linger time.Duration) *pending {
		fill := sc.filling(ctx, size, linger)
		time.Sleep(24 * time.Hour)
		sc.expectLingering("before the first item", fill)
		sc.add(0, one, 1)
		time.Sleep(time.Minute)
		sc.add(1, method(sc.variant%waitingMethods), 2)
		sc.expectLingering("with room and time left", fill)
		return fill
	}
	start := time.Now()
	fill := lingering(sc.lasting(sc.variant), math.MaxInt64)
	sc.add(0, method(sc.variant%2), size-4)
	sc.expectLingering("with room for one more", fill)
	sc.add(0, one, 1)
	sc.expectWoken("a batch that is full", fill, size, nil)
	if took := time.Since(start); took != 24*time.Hour+time.Minute {
		sc.Errorf("the batch was full after %v", took)
	}

	fill = lingering(sc.lasting(sc.variant), time.Hour)
	time.Sleep(59*time.Minute - 1)
	sc.expectLingering("just before its time", fill)
	time.Sleep(time.Nanosecond)
	sc.expectWoken("a batch whose time has passed", fill, 3, nil)

	ctx, cancel := context.WithCancel(sc.Context())
	fill = lingering(ctx, time.Hour)
	cancel()
	sc.expectWoken("a cancelled batch", fill, 3, nil)

	ctx, cancel = context.WithTimeout(sc.Context(), 24*time.Hour+2*time.Minute)
	defer cancel()
	fill = lingering(ctx, time.Hour)
	time.Sleep(time.Minute)
	sc.expectWoken("a batch past its deadline", fill, 3, nil)

	for _, none := range []time.Duration{0, -1, math.MinInt64} {
		fill = sc.filling(sc.lasting(sc.variant), size, none)
		sc.expectLingering("before the first item", fill)
		sc.add(0, one, 1)
		sc.expectWoken("a batch without a linger", fill, 1, nil)
	}

	fill = lingering(sc.lasting(sc.variant), time.Hour)
	sc.pool.Close()
	sc.expectWoken("a batch that waited for Close", fill, 3, nil)
	sc.expectWoken("a batch from a drained pool", sc.filling(sc.Context(), size, time.Hour), 0, pools.ErrClosed)
}

// lingerNeverLeavesThePoolFull lets no time pass, and needs the pool to be emptied several times.
func lingerNeverLeavesThePoolFull(sc *scene) {
	size := 3*sc.capacity + 2
	fill := sc.filling(sc.lasting(sc.variant), size, time.Hour)
	for left := size; left > 0; {
		n := min(left, sc.capacity-sc.pool.Len(), 1+sc.variant%2*sc.capacity, 1+sc.capacity/3)
		if n == 0 {
			sc.Fatalf("the pool is full beside a batch with room for %d more", left)
		}
		sc.add(0, tryOne, n)
		left -= n
		finished()
	}
	sc.expectWoken("a batch larger than the pool", fill, size, nil)
}

// lingerHidesNoItem shows that a batch which sleeps through an item does not take its wake-up from another waiter.
func lingerHidesNoItem(sc *scene) {
	const size = 100
	ctx, cancel := context.WithCancel(sc.Context())
	defer cancel()
	sc.add(0, one, 1)
	fill, given := sc.filling(ctx, size, time.Hour), 1
	for m := range method(waitingMethods) {
		get := sc.waitingGet(sc.lasting(sc.variant), 1, m)
		// The batch may be the faster one, but only until it is full.
		for sc.add(0, one, 1); finished(get) == 0; sc.add(0, one, 1) {
			if given++; sc.pool.Len() > 0 {
				sc.Fatal("a get sleeps beside an item and a lingering batch")
			}
		}
	}
	cancel()
	sc.expectWoken("the batch", fill, given, nil)
}

// lingerIsSeldomWoken tells a wake-up by the items that are gone.
func lingerIsSeldomWoken(sc *scene) {
	const size, most = 512, 4
	fill, wakeUps := sc.filling(sc.lasting(sc.variant), size, 50*time.Millisecond), 0
	for range size {
		before := sc.pool.Len()
		sc.add(0, one, 1)
		if time.Sleep(10 * time.Microsecond); sc.pool.Len() <= before {
			wakeUps++
		}
	}
	sc.expectWoken("a batch that is full", fill, size, nil)
	if wakeUps > most {
		sc.Errorf("a batch of %d was woken %d times, want at most %d", size, wakeUps, most)
	}
}
