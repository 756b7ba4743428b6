package pooltest

import (
	"context"
	"errors"
	"time"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

// getWaitsForAnItem also shows that one put is enough: the producer does nothing more.
func getWaitsForAnItem(sc *scene) {
	defer sc.countWaits()()
	sc.variants(func(ctx context.Context, waiter, waker method) {
		get := sc.waiting("a get from an empty pool", func() result {
			if waiter == batch {
				return sc.get(ctx, 0, batch, 5) // must not wait to fill its buffer
			}
			return sc.get(ctx, 0, waiter, 1)
		})
		sc.add(0, waker, 1)
		sc.expectWoken("a get beside an item", get, 1, nil)
	})
}

// putWaitsForRoom also shows that one get is enough: the consumer does nothing more.
func putWaitsForRoom(sc *scene) {
	sc.add(0, one, sc.capacity)
	defer sc.countWaits()()
	sc.variants(func(ctx context.Context, waiter, waker method) {
		put := sc.waitingPut(ctx, 0, waiter, 1)
		sc.remove(0, waker, 1)
		sc.expectWoken("a put beside a free place", put, 1, nil)
		sc.expectLen(sc.capacity)
	})
}

func itemsPutTogetherRunTogether(sc *scene) {
	const work = 100 * time.Millisecond
	for round := range 2 {
		for i := range cast {
			sc.waiting("a worker", func() result {
				defer time.Sleep(work)
				return sc.get(sc.lasting(i), i, method(i%waitingMethods), 1)
			})
		}
		start := time.Now()
		sc.add(0, method((sc.variant+round)%2), cast)
		finished()
		if took, left := time.Since(start), sc.pool.Len(); took > 0 || left > 0 {
			sc.Fatalf("after %v, %d items still wait beside idle workers", took, left)
		}
		time.Sleep(work)
		finished()
	}
}

func roomMadeTogetherWakesAsManyProducers(sc *scene) {
	sc.add(0, one, sc.capacity)
	var puts []*pending
	for i := range cast {
		puts = append(puts, sc.waitingPut(sc.lasting(i), i, method(i%2), 1))
	}
	for made, round := 0, sc.variant; made < cast; round++ {
		n := min(3, sc.capacity, cast-made)
		sc.remove(0, method(round%methods), n)
		if made += n; finished(puts...) != made {
			sc.Fatalf("room for %d items let %d puts finish", made, finished(puts...))
		}
	}
	sc.expectLen(sc.capacity)
}

func contextEndsAWait(sc *scene) {
	// Each wait is ended by a deadline, and then by a cancellation whose cause must not replace ctx.Err().
	endBothWays := func(wait func(context.Context) *pending) {
		ctx, stop := context.WithTimeout(sc.Context(), time.Hour)
		defer stop()
		call := wait(ctx)
		if time.Sleep(time.Hour - 1); finished(call) != 0 {
			sc.Fatalf("a wait ended before its deadline, with error %v", call.err)
		}
		time.Sleep(time.Nanosecond)
		sc.expectWoken("a call past its deadline", call, 0, context.DeadlineExceeded)

		ctx, cancel := context.WithCancelCause(sc.Context())
		call = wait(ctx)
		cancel(errors.New("a cause"))
		sc.expectWoken("a cancelled call", call, 0, context.Canceled)
	}
	for m := range method(waitingMethods) {
		endBothWays(func(ctx context.Context) *pending { return sc.waitingGet(ctx, 0, m) })
	}
	sc.add(0, tryOne, sc.capacity)
	for _, m := range []method{one, batch, selecting} {
		endBothWays(func(ctx context.Context) *pending { return sc.waitingPut(ctx, 0, m, 1) })
	}
	// Those who gave up hold no place, and no claim on an item.
	sc.remove(1, tryOne, sc.capacity)
	sc.add(1, tryOne, sc.capacity)
}

// An uncomparable context makes == panic, as a user's own context type may.
type uncomparable struct {
	context.Context
	_ []int
}

func endedContextMovesNothing(sc *scene) {
	live, cancel := context.WithCancel(sc.Context())
	defer cancel()
	ctx := live
	if sc.variant%2 == 1 {
		ctx = uncomparable{Context: live}
	}
	// The handles first see the context alive, so that one that remembers it is caught.
	held := min(sc.room(), 10)
	sc.expect("a put", sc.put(ctx, 0, one, sc.fresh(held)), held, nil)
	sc.expect("a get", sc.get(ctx, 0, one, held/2), held/2, nil)
	held -= held / 2
	cancel()
	refused := func(state string) {
		sc.Helper()
		for range 5 { // through both sides of the mixed door
			for m := range method(waitingMethods) {
				sc.expect("a put with an ended context, "+state, sc.put(ctx, 0, m, sc.fresh(2)), 0, context.Canceled)
				sc.expect("a get with an ended context, "+state, sc.get(ctx, 0, m, 2), 0, context.Canceled)
			}
		}
		sc.expectLen(held)
	}
	refused("with items there")
	sc.add(0, one, sc.room()-held)
	held = sc.room()
	refused("when full")
	sc.pool.Close()
	refused("when closed")
	sc.remove(0, one, held)
	held = 0
	refused("when drained")
}

// passesOn ends a waiter's context just as wake makes it able to go on. Either it goes on, or the next waiter does.
func (sc *scene) passesOn(wait func(ctx context.Context, i int, m method) *pending, wake func()) {
	for round := range testkit.Scale(40) + 3 {
		ctx, cancel := context.WithCancel(sc.Context())
		first := wait(ctx, 0, method(round%waitingMethods))
		second := wait(sc.lasting(round), 1, one)
		switch (round + sc.variant) % 3 {
		case 0:
			cancel()
			wake()
		case 1:
			wake()
			cancel()
		default:
			go cancel()
			wake()
		}
		if finished(first) == 1 && first.err == nil {
			if second.done.Load() {
				sc.Fatalf("two waiters went on where one could; the second had error %v", second.err)
			}
			wake()
		} else {
			sc.expectWoken("the cancelled waiter", first, 0, context.Canceled)
		}
		sc.expectWoken("the waiter behind a cancelled one", second, 1, nil)
	}
}

func cancelledConsumerPassesItsItemOn(sc *scene) {
	sc.passesOn(sc.waitingGet, func() { sc.add(0, one, 1) })
}

func cancelledProducerPassesItsRoomOn(sc *scene) {
	sc.add(0, one, sc.capacity)
	sc.passesOn(
		func(ctx context.Context, i int, m method) *pending { return sc.waitingPut(ctx, i, m, 1) },
		func() { sc.remove(0, one, 1) })
}

// requestAndReply has one item under way, so each put races with a get that is going to sleep, and no later put
// makes up for a lost wake-up.
func requestAndReply(sc *scene) {
	replies := sc.suite.words.pool(sc, sc.capacity)
	defer replies.Close()
	answer, hear := NewSender(replies, sc.door), NewReceiver(replies, sc.door)
	sc.warm(answer, hear)
	ctx := sc.lasting(sc.variant)
	testkit.Together(sc, 2, func(i int) {
		defer sc.pool.Close()
		if i == 0 {
			for id := range sc.receivers[0].All(ctx) {
				if err := answer.Put(ctx, id); err != nil && err != pools.ErrClosed {
					sc.Errorf("replying: %v", err)
				}
			}
			return
		}
		for id := range uint64(testkit.Scale(1000)) {
			asked := sc.senders[0].Put(ctx, id)
			if got, heard := hear.Get(ctx); asked != nil || heard != nil || got != id {
				sc.Errorf("request %d had reply %d, with errors %v and %v", id, got, asked, heard)
				return
			}
		}
	})
}
