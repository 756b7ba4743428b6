package baselines_test

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/shoal/shoal/internal/measure/peers/rivals/baselines"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// A pool hands out the calls of its i-th producer and consumer.
type pool struct {
	put func(i int) func(uint64)
	get func(i int) func() (uint64, bool)
}

func stealing(s *baselines.Stealing) pool {
	return pool{
		func(i int) func(uint64) { return s.Handle(i).Put },
		func(i int) func() (uint64, bool) { return s.Handle(i).Get },
	}
}

func allPools(producers, consumers int) map[string]pool {
	bags := baselines.NewBags(producers)
	return map[string]pool{
		"queue":  stealing(baselines.NewQueue()),
		"queues": stealing(baselines.NewStealingQueues(consumers)),
		"stacks": stealing(baselines.NewStealingStacks(consumers)),
		"bags": {
			func(i int) func(uint64) { return bags.Producer(i).Put },
			func(i int) func() (uint64, bool) { return bags.Consumer(i).Get },
		},
	}
}

func TestEachItemArrivesOnce(t *testing.T) {
	for _, n := range []struct{ producers, consumers int }{{1, 1}, {1, 4}, {4, 1}, {3, 3}} {
		for name, p := range allPools(n.producers, n.consumers) {
			t.Run(fmt.Sprintf("%s/%d:%d", name, n.producers, n.consumers), func(t *testing.T) {
				stream(t, p, n.producers, n.consumers)
			})
		}
	}
}

func stream(t *testing.T, p pool, producers, consumers int) {
	var ledger testkit.Ledger
	var finished atomic.Int32
	each := testkit.Scale(20_000)
	testkit.Together(t, producers+consumers, func(i int) {
		if i < producers {
			put, ids := p.put(i), testkit.IDs(1+i*each, each)
			for _, id := range ids {
				put(id)
			}
			finished.Add(1)
			ledger.Put(ids...)
			return
		}
		var got []uint64
		for get := p.get(i - producers); ; {
			allPut := int(finished.Load()) == producers
			if item, ok := get(); ok {
				got = append(got, item)
			} else if allPut {
				break
			} else {
				runtime.Gosched()
			}
		}
		ledger.Got(got...)
	})
	ledger.Check(t)
}

func TestOneConsumerReachesEveryProducer(t *testing.T) {
	const producers, each = 3, 300 // more than two blocks
	for name, p := range allPools(producers, producers) {
		t.Run(name, func(t *testing.T) {
			var ledger testkit.Ledger
			for i := range producers {
				put := p.put(i)
				for _, id := range testkit.IDs(1+i*each, each) {
					put(id)
					ledger.Put(id)
				}
			}
			get := p.get(1)
			for item, ok := get(); ok; item, ok = get() {
				ledger.Got(item)
			}
			ledger.Check(t)
		})
	}
}
