package pooltest

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync/atomic"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

func exactlyOnce(sc *scene) {
	shapes := [][2]int{{1, 1}, {1, cast}, {cast, 1}, {cast, cast}, {2, 3}}
	for i := range 2 {
		if i > 0 {
			sc.settle()
			sc.reset()
		}
		shape := shapes[(sc.variant+2*i)%len(shapes)]
		sc.flow(shape[0], shape[1], testkit.Scale(min(2000+20*sc.room(), 30_000)), i == 1)
	}
}

// flow moves items by every call there is. If it is rough, handles come and go and contexts end during calls.
func (sc *scene) flow(producers, consumers, items int, rough bool) {
	var (
		words   = sc.suite.words
		share   = items/producers + 1
		ids     = sc.fresh(producers * share)
		working atomic.Int64
	)
	working.Store(int64(producers))
	// next draws the context of the next step, and whether to make it with a new handle.
	next := func(i int, random *rand.Rand) (ctx context.Context, renew bool) {
		if !rough || random.IntN(8) != 0 {
			return sc.lasting(i), false
		}
		ctx, cancel := context.WithCancel(sc.Context())
		go cancel()
		return ctx, random.IntN(4) == 0
	}
	produce := func(i int, random *rand.Rand) {
		mine := ids[i*share:][:share]
		sc.ledger.Put(mine...)
		for len(mine) > 0 {
			ctx, renew := next(i, random)
			if renew {
				sc.senders[i].Release()
				sc.senders[i] = NewSender(sc.pool, sc.door)
			}
			some := mine[:min(1+random.IntN(24), len(mine))]
			r := words.put(ctx, sc.pool, sc.senders[i], method(random.IntN(methods)), some...)
			if mine = mine[len(r.ids):]; !sc.goesOn(r.err, pools.ErrFull, ctx.Err()) {
				break
			}
		}
		if working.Add(-1) == 0 {
			sc.pool.Close()
		}
	}
	consume := func(i int, random *rand.Rand) {
		var got []uint64
		for len(got) <= len(ids) {
			ctx, renew := next(i, random)
			if renew {
				sc.receivers[i] = NewReceiver(sc.pool, sc.door) // the old one is dropped
			}
			r := words.get(ctx, sc.pool, sc.receivers[i], method(random.IntN(methods)), 1+random.IntN(24))
			if got = append(got, r.ids...); r.err == pools.ErrClosed || !sc.goesOn(r.err, pools.ErrEmpty, ctx.Err()) {
				break
			}
		}
		sc.ledger.Got(got...)
		if words.traits.has(ordered) {
			sc.expectOrder(got, ids[0], share)
		}
	}
	testkit.Together(sc, producers+consumers, func(i int) {
		if random := testkit.Random(i + sc.variant); i < producers {
			produce(i, random)
		} else {
			consume(i-producers, random)
		}
	})
	sc.expectLen(0)
}

// goesOn yields after an error that is allowed. After any other it fails the test and lets everybody finish.
func (sc *scene) goesOn(err error, allowed ...error) bool {
	if !oneOf(err, allowed...) {
		sc.Errorf("a call failed: %v", err)
		sc.pool.Close()
		return false
	}
	if err != nil {
		runtime.Gosched()
	}
	return true
}

var outcomes = map[error]struct{ put, get testkit.Outcome }{
	nil:             {testkit.Accepted, testkit.Taken},
	pools.ErrFull:   {put: testkit.Full},
	pools.ErrEmpty:  {get: testkit.Empty},
	pools.ErrClosed: {testkit.Refused, testkit.Drained},
}

// historiesAreLinearizable keeps the pool near empty or near full, and closes it before the end.
func historiesAreLinearizable(sc *scene) {
	const clients, calls = 3, 120
	history := testkit.NewHistory(clients)
	put := func(i int, id uint64) {
		history.Record(i, func() (testkit.Outcome, uint64) { return outcomes[sc.senders[i].TryPut(id)].put, id })
	}
	get := func(i int) (err error) {
		history.Record(i, func() (_ testkit.Outcome, id uint64) {
			id, err = sc.receivers[i].TryGet()
			return outcomes[err].get, id
		})
		return err
	}
	putsInFive := 2
	if sc.variant%2 == 0 && sc.capacity != Unbounded && sc.capacity < 200 {
		putsInFive = 3
		for _, id := range sc.fresh(sc.capacity) {
			put(0, id)
		}
	}
	ids := sc.fresh(clients * calls)
	testkit.Together(sc, clients, func(i int) {
		random := testkit.Random(sc.variant*clients + i)
		for n, id := range ids[i*calls:][:calls] {
			switch {
			case n == calls-20:
				history.Record(i, func() (testkit.Outcome, uint64) {
					sc.pool.Close()
					return testkit.Closed, 0
				})
			case random.IntN(5) < putsInFive:
				put(i, id)
			default:
				_ = get(i) // the history has the error
			}
			if random.IntN(4) == 0 {
				runtime.Gosched()
			}
		}
	})
	for range sc.lastID + 1 {
		if get(0) != nil {
			break
		}
	}
	history.Check(sc, sc.capacity)
}
