package pooltest

import (
	"context"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/shoal/shoal/internal/verify/fifomodel"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools/fifo"
)

// expectOrder checks what one consumer got from producers that each put a share of the IDs from first on, in order.
func (sc *scene) expectOrder(got []uint64, first uint64, share int) {
	latest := map[uint64]uint64{}
	for _, id := range got {
		producer := (id - first) / uint64(share)
		if id < latest[producer] {
			sc.Errorf("item %d came after %d, from the same producer", id, latest[producer])
			return
		}
		latest[producer] = id
	}
}

// sleepersAreServedInOrder also lets one of them give up, which may be the first or the last.
func sleepersAreServedInOrder(sc *scene) {
	quitter := sc.variant * 7 % cast
	line := func(wait func(ctx context.Context, i int, m method) *pending) (calls []*pending) {
		ctx, cancel := context.WithCancel(sc.Context())
		for i := range cast {
			if m := method(i % sleepingMethods); i == quitter {
				wait(ctx, i, m)
			} else {
				calls = append(calls, wait(sc.lasting(i+sc.variant), i, m))
			}
		}
		cancel()
		finished()
		return calls
	}
	gets := line(sc.waitingGet)
	for _, get := range gets {
		sc.add(0, method(sc.variant%methods), 1)
		sc.expectWoken("the get that has slept longest", get, 1, nil)
	}

	sc.add(0, one, sc.capacity)
	var want []uint64
	got := []uint64{}
	for _, put := range line(func(ctx context.Context, i int, m method) *pending { return sc.waitingPut(ctx, i, m, 1) }) {
		got = append(got, sc.get(sc.Context(), 0, method(sc.variant%methods), 1).ids...)
		sc.expectWoken("the put that has slept longest", put, 1, nil)
		want = append(want, put.ids...)
	}
	got = append(got, sc.get(sc.Context(), 0, tryOne, sc.capacity).ids...)
	if !slices.IsSorted(got) || !slices.Equal(got[sc.capacity:], want) {
		sc.Errorf("the items came out as %v, and should end with those of the sleepers, %v", got, want)
	}
}

// historiesAreInOrder records every kind of call. Those that wait give up at a deadline, which passes when all sleep.
func historiesAreInOrder(sc *scene) {
	const clients, calls, most = 4, 150, 3
	q := sc.pool.(*fifo.Queue[uint64])
	var (
		clock   atomic.Int64
		history [clients][]fifomodel.Call
		ids     = sc.fresh(clients * calls * most)
	)
	force := func(id uint64) []fifomodel.Step {
		dropped, ok, err := q.ForcePut(id)
		if err != nil {
			return fifomodel.Put(nil, err)
		}
		if sc.ledger.Put(id); !ok {
			return fifomodel.Put([]uint64{id}, nil)
		}
		sc.ledger.Got(dropped)
		return fifomodel.Replace(id, dropped)
	}
	testkit.Together(sc, clients, func(i int) {
		random := testkit.Random(sc.variant*clients + i)
		for n := range calls {
			ctx, cancel := context.WithTimeout(sc.Context(), 2*linger)
			m, mine := method(random.IntN(methods)), ids[(i*calls+n)*most:][:1+random.IntN(most)]
			c := fifomodel.Call{Client: i, Start: clock.Add(1)}
			switch what := random.IntN(16); {
			case n == calls-10:
				q.Close()
				c.Steps = fifomodel.Close()
			case what == 0:
				c.Steps = fifomodel.Len(q.Len())
			case what < 3:
				c.Steps = force(mine[0])
			case what < 8:
				r := sc.put(ctx, i, m, mine)
				c.Steps = fifomodel.Put(r.ids, r.err)
			default:
				r := sc.get(ctx, i, m, len(mine))
				c.Steps = fifomodel.Get(r.ids, r.err)
			}
			c.End = clock.Add(1)
			history[i] = append(history[i], c)
			if cancel(); random.IntN(4) == 0 {
				runtime.Gosched()
			}
		}
	})
	if err := fifomodel.Check(slices.Concat(history[:]...), q.Cap()); err != nil {
		sc.Error(err)
	}
}
