package pooltest

import (
	"cmp"
	"math"
	"sync/atomic"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

// ready reports whether a select would choose c.
func ready(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func (sc *scene) expectReady(what string, want bool, channels ...<-chan struct{}) {
	sc.Helper()
	for _, c := range channels {
		if ready(c) != want {
			sc.Fatalf("%s: the channel is ready: %t, want %t", what, !want, want)
		}
	}
}

func signalsFollowTheContents(sc *scene) {
	q := sc.pool
	if want := cmp.Or(sc.capacity, math.MaxInt); q.Cap() != want {
		sc.Errorf("Cap is %d, want %d", q.Cap(), want)
	}
	for i := range methods {
		m := method((i + sc.variant) % methods)
		first, second := q.NotEmpty(), q.NotEmpty()
		sc.expectReady("NotEmpty when empty", false, first, second)
		sc.expectReady("NotFull when empty", true, q.NotFull())
		sc.add(i%2, m, 1)
		sc.expectReady("NotEmpty after a put", true, first, second, q.NotEmpty())
		sc.remove(i%2, m, 1)
	}
	sc.add(0, batch, sc.room())
	if sc.capacity == Unbounded {
		sc.expectReady("NotFull without a capacity", true, q.NotFull())
		return
	}
	for i := range methods {
		m := method((i + sc.variant) % methods)
		first, second := q.NotFull(), q.NotFull()
		sc.expectReady("NotFull when full", false, first, second)
		sc.expectReady("NotEmpty when full", true, q.NotEmpty())
		sc.remove(i%2, m, 1)
		sc.expectReady("NotFull after a get", true, first, second, q.NotFull())
		sc.add(i%2, m, 1)
	}
}

func closeClosesEverySignal(sc *scene) {
	for i, held := range []int{0, sc.room()} {
		if i > 0 {
			sc.settle()
			sc.reset()
		}
		q := sc.pool
		sc.add(0, one, held)
		notEmpty, notFull := q.NotEmpty(), q.NotFull()
		sc.pool.Close()
		sc.expectReady("asked before Close", true, notEmpty, notFull)
		sc.expectReady("asked after Close", true, q.NotEmpty(), q.NotFull())
		sc.remove(0, one, held)
		sc.expectReady("asked when drained", true, q.NotEmpty(), q.NotFull())
	}
}

// abandonedChannelsHoldNobodyUp asks for channels before and behind each waiter, so that a wake-up could go to either.
func abandonedChannelsHoldNobodyUp(sc *scene) {
	abandon := func() {
		sc.pool.NotEmpty()
		sc.pool.NotFull()
	}
	for m := range method(waitingMethods) {
		abandon()
		get := sc.waitingGet(sc.lasting(sc.variant), 0, m)
		abandon()
		sc.add(0, one, 1)
		sc.expectWoken("a get beside abandoned channels", get, 1, nil)
	}
	for range sc.capacity {
		abandon()
		sc.add(0, tryOne, 1)
	}
	for m := range method(waitingMethods) {
		abandon()
		put := sc.waitingPut(sc.lasting(sc.variant), 0, m, 1)
		abandon()
		sc.remove(0, one, 1)
		sc.expectWoken("a put beside abandoned channels", put, 1, nil)
	}
}

// queuesShareNoChannel matters because a select locks each of its channels, even a closed one.
func queuesShareNoChannel(sc *scene) {
	owners := map[<-chan struct{}]int{}
	for i := range 2 {
		look := func() {
			for _, c := range []<-chan struct{}{sc.pool.NotEmpty(), sc.pool.NotFull()} {
				if owner, known := owners[c]; known && owner != i {
					sc.Fatal("two queues returned the same channel")
				}
				owners[c] = i
			}
		}
		look()
		sc.add(0, one, 1)
		look()
		sc.settle()
		look()
		sc.reset()
	}
}

// everyoneWaitsInSelect has nobody whom a call that waits could wake, so one missed signal stops the flow.
func everyoneWaitsInSelect(sc *scene) {
	producers, consumers := 1+sc.variant%3, 1+sc.variant/3%3
	queues := [2]Queue[uint64]{sc.pool, sc.suite.words.pool(sc, sc.capacity)}
	defer queues[1].Close()
	share := testkit.Scale(3000) / producers
	ids := sc.fresh(producers * share)
	sc.ledger.Put(ids...)
	var undelivered atomic.Int64
	undelivered.Store(int64(len(ids)))
	produce := func(i int) {
		senders := [2]Sender[uint64]{sc.senders[i], NewSender(queues[1], sc.door)}
		for mine := ids[i*share:][:share]; len(mine) > 0; {
			chosen := 0
			select {
			case <-queues[0].NotFull():
			case <-queues[1].NotFull():
				chosen = 1
			}
			if err := senders[chosen].TryPut(mine[0]); err == nil {
				mine = mine[1:]
			} else if !sc.goesOn(err, pools.ErrFull) {
				return
			}
		}
	}
	consume := func(i int) {
		receivers := [2]Receiver[uint64]{sc.receivers[i], NewReceiver(queues[1], sc.door)}
		var got []uint64
		defer func() { sc.ledger.Got(got...) }()
		for {
			chosen := 0
			select {
			case <-queues[0].NotEmpty():
			case <-queues[1].NotEmpty():
				chosen = 1
			}
			id, err := receivers[chosen].TryGet()
			if err == nil {
				// Close comes only after the last item, or it would make up for a missed signal.
				if got = append(got, id); undelivered.Add(-1) == 0 {
					sc.pool.Close()
				}
			} else if err == pools.ErrClosed || !sc.goesOn(err, pools.ErrEmpty) {
				return
			}
		}
	}
	testkit.Together(sc, producers+consumers, func(i int) {
		if i < producers {
			produce(i)
		} else {
			consume(i - producers)
		}
	})
}
