package pooltest

import (
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

func closeDrains(sc *scene) {
	held := sc.room()
	if sc.variant%2 == 0 {
		held = (held + 1) / 2
	}
	sc.add(0, one, held)
	sc.pool.Close()
	// Handles made after Close are as good as any.
	sc.senders[2], sc.receivers[2] = NewSender(sc.pool, sc.door), NewReceiver(sc.pool, sc.door)
	refusesPuts := func() {
		sc.Helper()
		for i := range 3 * methods {
			m := method((i + sc.variant) % methods)
			sc.expect("a put after Close", sc.put(sc.Context(), i/methods, m, sc.fresh(2)), 0, pools.ErrClosed)
		}
	}
	refusesPuts()
	sc.expectLen(held)
	for i := range methods {
		sc.remove(i%3, method(i), held/methods)
		refusesPuts()
	}
	sc.remove(0, tryOne, held%methods)
	testkit.Together(sc, 3, func(int) { sc.pool.Close() })
	for i := range 3 * methods {
		sc.expect("a get from a drained pool", sc.get(sc.Context(), i/methods, method(i%methods), 2), 0, pools.ErrClosed)
	}
	refusesPuts()
	sc.expectLen(0)
}

func closeWakesConsumers(sc *scene) {
	var gets []*pending
	for i := range cast {
		gets = append(gets, sc.waitingGet(sc.lasting(i), i, method(i%waitingMethods)))
	}
	last := sc.variant % 2 // an item put just before Close goes to one of them
	sc.add(0, one, last)
	sc.pool.Close()
	if n := finished(gets...); n != cast {
		sc.Fatalf("Close woke %d of %d consumers", n, cast)
	}
	for _, get := range gets {
		if get.err == nil && last > 0 {
			last--
			continue
		}
		sc.expect("a get that waited for Close", get.result, 0, pools.ErrClosed)
	}
	if last > 0 {
		sc.Fatal("every consumer was told ErrClosed, with an item left")
	}
}

func closeWakesProducers(sc *scene) {
	sc.add(0, one, sc.capacity)
	var puts []*pending
	for i := range cast {
		puts = append(puts, sc.waitingPut(sc.lasting(i), i, method(i%waitingMethods), 2))
	}
	sc.pool.Close()
	for _, put := range puts {
		sc.expectWoken("a put that waited for Close", put, 0, pools.ErrClosed)
	}
	sc.expectLen(sc.capacity)
}

func putsRaceWithClose(sc *scene) {
	rounds := testkit.Scale(80)
	if sc.run > 0 {
		rounds = testkit.Scale(4)
	}
	for round := range rounds {
		if round > 0 {
			sc.settle()
			sc.reset()
		}
		sc.raceWithClose(round + sc.variant)
	}
}

// raceWithClose lets four producers put in a loop, and two consumers take until they are told ErrClosed. One of the
// producers closes the pool on its way. The consumers must have got everything.
func (sc *scene) raceWithClose(round int) {
	const producers, consumers, most = 4, 2, 200
	var (
		ids    = sc.fresh(producers * most)
		ctx    = sc.lasting(round)
		closed atomic.Bool
	)
	produce := func(i int) {
		p, mine, accepted := sc.senders[i], ids[i*most:][:most], []uint64(nil)
		defer func() { sc.ledger.Put(accepted...) }()
		for step := 0; len(mine) > 0; step++ {
			if i == round%producers && step == round%23 {
				sc.pool.Close()
				closed.Store(true)
			}
			late := closed.Load()
			r := sc.suite.words.put(ctx, sc.pool, p, method((i+round)%methods), mine[:2]...)
			accepted, mine = append(accepted, r.ids...), mine[2:]
			if late && (len(r.ids) > 0 || r.err != pools.ErrClosed) || !oneOf(r.err, pools.ErrFull, pools.ErrClosed) {
				sc.Errorf("a put moved %d items with error %v; Close had returned: %t", len(r.ids), r.err, late)
			}
			if r.err == pools.ErrClosed {
				return
			}
			if r.err != nil {
				runtime.Gosched()
			}
		}
	}
	testkit.Together(sc, producers+consumers, func(i int) {
		if i < producers {
			produce(i)
			return
		}
		i -= producers
		for {
			switch r := sc.get(ctx, i, method((i+round/4)%methods), 16); r.err {
			case nil:
			case pools.ErrEmpty:
				runtime.Gosched()
			case pools.ErrClosed:
				if r = sc.get(ctx, i, tryOne, 1); r.err != pools.ErrClosed {
					sc.Errorf("after ErrClosed, TryGet took %d items with error %v", len(r.ids), r.err)
				}
				return
			default:
				sc.Errorf("a get failed: %v", r.err)
				return
			}
		}
	})
	sc.expectLen(0)
}

// oneOf reports whether err is nil or one of the allowed errors.
func oneOf(err error, allowed ...error) bool { return err == nil || slices.Contains(allowed, err) }
