package pooltest

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// longestRun is the bound of promise 8.
const longestRun = 8192

// sleepingMethods are those of the calls that are promised a turn. A select is not.
const sleepingMethods = int(selecting)

// aWaiterIsNotOvertakenForEver has a goroutine take back at once whatever it provides, with a pause after that or none.
func aWaiterIsNotOvertakenForEver(sc *scene) {
	contest := func(what string, wait func(context.Context, method) *pending, provideAndTakeBack func() result) {
		for i, pace := range []struct {
			pause  time.Duration
			rounds int
		}{{time.Millisecond, 4}, {0, 64}} {
			waiter := wait(sc.lasting(i+sc.variant/2), method((i+sc.variant)%sleepingMethods))
			for round := 1; provideAndTakeBack().err == nil; round++ {
				if time.Sleep(pace.pause); round == pace.rounds {
					sc.Fatalf("%s was overtaken %d times, with pauses of %v", what, round, pace.pause)
				}
			}
			sc.expectWoken(what, waiter, 1, nil)
		}
	}
	contest("a waiting get", func(ctx context.Context, m method) *pending { return sc.waitingGet(ctx, 1, m) },
		func() result {
			sc.add(0, one, 1)
			return sc.get(sc.Context(), 0, tryOne, 1)
		})
	sc.add(0, one, sc.capacity)
	contest("a waiting put", func(ctx context.Context, m method) *pending { return sc.waitingPut(ctx, 1, m, 1) },
		func() result {
			sc.remove(0, one, 1)
			return sc.put(sc.Context(), 0, tryOne, sc.fresh(1))
		})
}

// aWaiterGetsItsTurnInACrowd has others who wait again as soon as they are served. The waiter is neither the first to
// fall asleep nor the last.
func aWaiterGetsItsTurnInACrowd(sc *scene) {
	const turns, quiet = 4 * cast, cast / 2
	contest := func(what string, wait func(ctx context.Context, i, n int) *pending, provide func()) {
		ctx, cancel := context.WithCancel(sc.Context())
		defer finished()
		defer cancel()
		var waiter *pending
		for i := range cast {
			if i == quiet {
				waiter = wait(ctx, i, 1)
			} else {
				wait(ctx, i, turns)
			}
		}
		for range turns {
			if provide(); finished(waiter) == 1 {
				break
			}
		}
		sc.expectWoken(what, waiter, 1, nil)
	}
	contest("a get in a crowd", func(ctx context.Context, i, n int) *pending {
		return sc.waiting("a get from an empty pool", func() result { return sc.get(ctx, i, one, n) })
	}, func() { sc.add(0, one, 1) })
	sc.add(0, one, sc.capacity)
	contest("a put in a crowd", func(ctx context.Context, i, n int) *pending {
		return sc.waitingPut(ctx, i, method((i+sc.variant)%2), n)
	}, func() { sc.remove(0, one, 1) })
}

// flooding is the item of a producer that never stops. It is not entered in the ledger.
const flooding = 0

// drainFlood takes what a flood has left.
func (sc *scene) drainFlood() {
	sc.pool.Close()
	for id := range sc.pool.All(sc.Context()) {
		if id != flooding {
			sc.ledger.Got(id)
		}
	}
}

// briefConsumersStarveNoItem has a few items, of which a consumer that then stays idle has taken the first, and a flood
// whose consumers each live for a hundred items.
func briefConsumersStarveNoItem(sc *scene) {
	const rare, life = 10, 100
	flood := func(n int) {
		if _, err := sc.senders[0].PutBatch(sc.Context(), make([]uint64, n)); err != nil {
			sc.Fatal(err)
		}
	}
	sc.senders[1], sc.receivers[1] = NewSender(sc.pool, Handles), NewReceiver(sc.pool, sc.door)
	sc.add(1, one, rare)
	sc.remove(1, one, 1)
	flood(sc.room() / 2)
	for left, run := rare-1, 0; left > 0; {
		c := NewReceiver(sc.pool, Handles)
		for range life {
			id, err := c.TryGet()
			if run++; err != nil || left > 0 && id == flooding && run > longestRun {
				sc.Fatalf("%d items in a row came from one producer, while another had %d; error %v", run, left, err)
			}
			if id != flooding {
				sc.ledger.Got(id)
				left, run = left-1, 0
			}
		}
		c.Release()
		flood(life)
	}
	sc.drainFlood()
}

// aQuietProducerWaitsAsInAChannel counts the items that are handled while one of the quiet producer's is under way. In a
// channel those are a bufferful, and the flooder's that waited before it.
func aQuietProducerWaitsAsInAChannel(sc *scene) {
	const work = 200 * time.Microsecond
	var served atomic.Int64
	most, arrived := int64(3*(sc.capacity+1)), make(chan int64, 1)
	if sc.door == Mixed || sc.door == Direct && sc.suite.words.traits.has(tuned) {
		// On SALSA, calls on the pool go through the handle of whichever P they run on. The flood then takes the turns
		// of several producers, and shares its lanes with the quiet items.
		most = longestRun
	}
	ids := sc.fresh(testkit.Scale(8) + 2)
	sc.ledger.Put(ids...)
	ctx, cancel := context.WithCancel(sc.Context())
	wait := testkit.Start(sc, 2, func(i int) {
		for i == 0 && sc.senders[0].Put(ctx, flooding) == nil {
			continue
		}
		for id := range sc.receivers[i].All(ctx) {
			if n := served.Add(1); id != flooding {
				sc.ledger.Got(id)
				arrived <- n
			}
			time.Sleep(work)
		}
	})
	defer sc.drainFlood()
	defer wait()
	defer cancel()
	for i, id := range ids {
		time.Sleep(time.Duration(1+37*i) * work)
		before := served.Load()
		if err := sc.senders[1].Put(ctx, id); err != nil {
			sc.Fatal(err)
		}
		if waited := <-arrived - before; waited > most {
			sc.Fatalf("item %d of a quiet producer waited for %d others, want at most %d", i, waited, most)
		}
	}
}
