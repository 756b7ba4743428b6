package pooltest

import (
	"context"
	"runtime"
	"sync/atomic"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

// capacityIsExact spreads free places over handles that then stall, are released or are dropped. Each place must
// still be found, and none twice.
func capacityIsExact(sc *scene) {
	// fill lets the senders from first on put at once until each has seen ErrFull, with nobody consuming.
	fill := func(first, room int) {
		sc.Helper()
		var accepted atomic.Int64
		ids := sc.fresh(cast * (room + 1))
		testkit.Together(sc, cast-first, func(i int) {
			r := sc.put(sc.Context(), first+i, tryOne, ids[i*(room+1):][:room+1])
			if accepted.Add(int64(len(r.ids))); r.err != pools.ErrFull {
				sc.Errorf("TryPut of more items than fit ended with error %v", r.err)
			}
		})
		// ErrFull may count the items of calls in progress, but those calls then went through.
		if accepted.Load() != int64(room) {
			sc.Fatalf("%d items were accepted where there was room for %d", accepted.Load(), room)
		}
		sc.expectLen(sc.capacity)
	}
	few := min(sc.capacity, 4)
	for i := range few {
		sc.add(i, one, 1)
	}
	sc.senders[2].Release()
	sc.senders[2], sc.senders[3] = NewSender(sc.pool, sc.door), NewSender(sc.pool, sc.door)
	fill(4, sc.capacity-few)

	for i := range few {
		sc.remove(i, method((i+sc.variant)%methods), 1)
	}
	sc.receivers[2].Release()
	sc.receivers[2], sc.receivers[3] = nil, nil
	sc.expectLen(sc.capacity - few)
	fill(cast-1, few)

	sc.remove(0, one, sc.capacity)
	sc.expectLen(0)
	fill(0, sc.capacity)
}

// neverFalselyFullOrEmpty lets each goroutine put a token and then get one, in a pool with one free place for each.
// So no put finds it full and no get finds it empty.
func neverFalselyFullOrEmpty(sc *scene) {
	goroutines := min(sc.capacity, 2+sc.variant%3)
	sc.add(0, one, sc.capacity-goroutines)
	tokens := sc.fresh(goroutines)
	sc.ledger.Put(tokens...)
	testkit.Together(sc, goroutines, func(i int) {
		token := tokens[i]
		for round := range testkit.Scale(2000) {
			err := sc.senders[i].TryPut(token)
			if round%16 == 0 {
				runtime.Gosched()
			}
			if err == nil {
				token, err = sc.receivers[i].TryGet()
			}
			if err != nil {
				sc.Errorf("round %d of %d goroutines: %v", round, goroutines, err)
				return
			}
		}
		sc.ledger.Got(token)
	})
}

// neverHoldsMoreThanItsCapacity counts an item from the end of its put to the start of a get, which can only be less
// than the pool holds. Slow consumers keep that count at the limit.
func neverHoldsMoreThanItsCapacity(sc *scene) {
	const producers, consumers = 4, 2
	var held, working atomic.Int64
	working.Store(producers)
	share := (sc.capacity + testkit.Scale(1000)) / producers
	ids := sc.fresh(producers * share)
	testkit.Together(sc, producers+consumers, func(i int) {
		ctx, random := sc.lasting(i), testkit.Random(i)
		if i >= producers {
			for {
				n := 1 + random.IntN(3)
				held.Add(int64(-n))
				r := sc.get(ctx, i-producers, method(random.IntN(methods)), n)
				if held.Add(int64(n - len(r.ids))); r.err == pools.ErrClosed || !sc.goesOn(r.err, pools.ErrEmpty) {
					return
				}
				runtime.Gosched()
			}
		}
		for mine := ids[i*share:][:share]; len(mine) > 0; {
			r := sc.put(ctx, i, method(random.IntN(methods)), mine[:min(1+random.IntN(5), len(mine))])
			mine = mine[len(r.ids):]
			n, length := held.Add(int64(len(r.ids))), sc.pool.Len()
			if n > int64(sc.capacity) || length < 0 || length > sc.capacity || !oneOf(r.err, pools.ErrFull) {
				sc.Errorf("the pool holds at least %d items, Len is %d, and a put had error %v", n, length, r.err)
				break
			}
			if r.err != nil {
				runtime.Gosched()
			}
		}
		if working.Add(-1) == 0 {
			sc.pool.Close()
		}
	})
}

func putBatchCountsLeadingItems(sc *scene) {
	// A batch three times the capacity goes in bit by bit, as room is made.
	put := sc.waitingPut(sc.lasting(sc.variant), 0, batch, 3*sc.capacity)
	sc.remove(0, batch, 2*sc.capacity)
	sc.expectWoken("a batch larger than the pool", put, 3*sc.capacity, nil)
	sc.remove(0, batch, sc.capacity)

	// One that is stopped tells how far it got. The ledger shows that those items were the leading ones.
	ctx, cancel := context.WithCancel(sc.Context())
	put = sc.waitingPut(ctx, 0, batch, sc.capacity+5)
	sc.remove(0, one, 1)
	finished()
	cancel()
	sc.expectWoken("a cancelled batch", put, sc.capacity+1, context.Canceled)

	sc.remove(0, one, 1)
	put = sc.waitingPut(sc.lasting(sc.variant), 0, batch, 5)
	sc.pool.Close()
	sc.expectWoken("a batch that waited for Close", put, 1, pools.ErrClosed)
}

func emptyBatchesReturnAtOnce(sc *scene) {
	ended, cancel := context.WithCancel(sc.Context())
	cancel()
	check := func(state string, held int) {
		for _, ctx := range []context.Context{sc.Context(), ended, context.Background()} {
			for _, empty := range [][]uint64{nil, make([]uint64, 0, 4)} {
				if n, err := sc.senders[0].PutBatch(ctx, empty); n != 0 || err != ctx.Err() {
					sc.Errorf("an empty PutBatch, %s, returned %d and %v, want 0 and %v", state, n, err, ctx.Err())
				}
				if n, err := sc.receivers[0].GetBatch(ctx, empty); n != 0 || err != ctx.Err() {
					sc.Errorf("an empty GetBatch, %s, returned %d and %v, want 0 and %v", state, n, err, ctx.Err())
				}
				if n, err := sc.receivers[0].FillBatch(ctx, empty, linger); n != 0 || err != ctx.Err() {
					sc.Errorf("an empty FillBatch, %s, returned %d and %v, want 0 and %v", state, n, err, ctx.Err())
				}
			}
		}
		sc.expectLen(held)
	}
	check("when empty", 0)
	sc.add(0, batch, sc.room())
	check("when full", sc.room())
	sc.pool.Close()
	check("when closed", sc.room())
	sc.remove(0, batch, sc.room())
	check("when drained", 0)
}

func allHoldsOnlyTheItemItYields(sc *scene) {
	held := min(sc.room(), 100)
	sc.add(0, one, held)
	all := sc.receivers[0].All(sc.Context())
	sc.expectLen(held) // nothing is taken before the loop starts

	// While the body runs, every other item and every free place is there for others. The sequence can be used again.
	for _, leave := range []func(){func() {}, runtime.Goexit, func() { panic("the body fails") }} {
		testkit.Aside(sc, func() {
			defer func() { _ = recover() }()
			for id := range all {
				sc.ledger.Got(id)
				if r := sc.get(sc.Context(), 1, tryOne, held); len(r.ids) != held-1 {
					sc.Errorf("beside a loop that holds one of %d items, another consumer got %d", held, len(r.ids))
				}
				if r := sc.put(sc.Context(), 0, tryOne, sc.fresh(held)); r.err != nil {
					sc.Errorf("beside that loop, the empty pool refused item %d: %v", len(r.ids), r.err)
				}
				leave()
				break
			}
		})
		sc.expectLen(held)
	}

	// A context that ends in the body stops the loop, however many items wait.
	ctx, cancel := context.WithCancel(sc.Context())
	defer cancel()
	for id := range sc.receivers[0].All(ctx) {
		sc.ledger.Got(id)
		cancel()
	}
	sc.expectLen(held - 1)
}
