package bagtest

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// A shape is one way to load a bag.
type shape struct {
	producers, consumers int
	items                int
	// life is the number of steps after which a handle is released or dropped for a new one, or 0 for never.
	life int
	// batches mixes in PutBatch and GetBatch.
	batches bool
}

func exactlyOnce(t testing.TB, b bags) {
	n := testkit.Scale(20_000)
	b.words.flow(t, shape{producers: 1, consumers: 1, items: 2 * n})
	b.words.flow(t, shape{producers: 1, consumers: 4, items: n})
	b.words.flow(t, shape{producers: 4, consumers: 1, items: n, batches: true})
	b.words.flow(t, shape{producers: 3, consumers: 3, items: n, life: 10, batches: true})
	b.pointers.flow(t, shape{producers: 4, consumers: 4, items: n / 2})
	b.interfaces.flow(t, shape{producers: 2, consumers: 2, items: n / 4, batches: true})
	b.pages.flow(t, shape{producers: 2, consumers: 2, items: n / 100})
}

func exactlyOnceOnManyThreads(t testing.TB, b bags) {
	testkit.SetProcs(t, 8) // with more threads than cores, the kernel stops them in the middle of calls
	n := testkit.Scale(100_000)
	b.words.flow(t, shape{producers: 2, consumers: 6, items: n})
	b.words.flow(t, shape{producers: 16, consumers: 16, items: n, life: 100, batches: true})
	b.words.circulate(t, 6, n/10, 0)
}

func itemsSurviveABusyCollector(t testing.TB, b bags) {
	defer testkit.Meanwhile(runtime.GC)()
	n := testkit.Scale(20_000)
	b.pointers.flow(t, shape{producers: 2, consumers: 2, items: n, batches: true})
	b.interfaces.flow(t, shape{producers: 2, consumers: 2, items: n, life: 3})
	b.words.flow(t, shape{producers: 2, consumers: 2, items: n, life: 3})
}

// step is the most items that a goroutine of a flow moves before it chooses anew what to do.
const step = 24

// flow moves items from producers to consumers. A consumer leaves when a call that began after the last put finds the
// bag empty, so a false empty at the end loses items too.
func (s source[T]) flow(t testing.TB, sh shape) {
	var (
		bag      = s.bag(t)
		share    = sh.items/sh.producers + 1
		ledger   testkit.Ledger
		finished atomic.Int64
	)
	produce := func(ids []uint64, random *rand.Rand) {
		defer finished.Add(1)
		ledger.Put(ids...)
		p := bag.NewProducer()
		for len(ids) > 0 {
			n := min(1+random.IntN(step), len(ids))
			s.put(p, ids[:n], sh.batches && random.IntN(2) == 0)
			ids = ids[n:]
			p = carryOn(p, bag.NewProducer, sh.life, random)
		}
	}
	consume := func(random *rand.Rand) {
		var ids []uint64
		c := bag.NewConsumer()
		for len(ids) <= share*sh.producers {
			last, before := finished.Load() == int64(sh.producers), len(ids)
			ids = s.take(ids, c, 1+random.IntN(step), sh.batches && random.IntN(2) == 0)
			if len(ids) > before {
				c = carryOn(c, bag.NewConsumer, sh.life, random)
				continue
			}
			if last {
				break
			}
			runtime.Gosched()
		}
		ledger.Got(ids...)
	}
	testkit.Together(t, sh.producers+sh.consumers, func(i int) {
		if i < sh.producers {
			produce(testkit.IDs(1+i*share, share), testkit.Random(i))
		} else {
			consume(testkit.Random(i))
		}
	})
	if ledger.Check(t); t.Failed() {
		t.Fatalf("with %T in the shape %+v", s.Make(0), sh)
	}
}

// carryOn returns the handle for the next step: mostly h, but a new one every life steps or so. Now and then it
// yields, so that goroutines mingle on a single P too.
func carryOn[H handle](h H, create func() H, life int, random *rand.Rand) H {
	if random.IntN(32) == 0 {
		runtime.Gosched()
	}
	if life == 0 || random.IntN(life) != 0 {
		return h
	}
	if random.IntN(4) != 0 {
		h.Release()
	}
	return create()
}

func neverFalselyEmpty(t testing.TB, b bags) {
	n := testkit.Scale(10_000)
	b.words.circulate(t, 2, n, 0)
	b.words.circulate(t, 4, n/4, 0)
	b.words.circulate(t, 3, n/8, 16)
}

// circulate lets each goroutine put a token and then get one, over and over. Whoever calls Get has put one more than
// it took, and nobody has taken more than it put, so the bag is never empty during a Get.
func (s source[T]) circulate(t testing.TB, goroutines, rounds, life int) {
	var (
		bag    = s.bag(t)
		ledger testkit.Ledger
	)
	testkit.Together(t, goroutines, func(i int) {
		random, token := testkit.Random(i), s.Make(uint64(i))
		ledger.Put(uint64(i))
		// With two producers each, a token can appear behind a search while another vanishes ahead of it.
		producers, c := [...]Producer[T]{bag.NewProducer(), bag.NewProducer()}, bag.NewConsumer()
		for round := range rounds {
			p := &producers[random.IntN(len(producers))]
			(*p).Put(token)
			*p = carryOn(*p, bag.NewProducer, life, random)
			var ok bool
			if token, ok = c.Get(); !ok {
				t.Errorf("false empty in round %d of %d goroutines, life %d", round, goroutines, life)
				return
			}
			c = carryOn(c, bag.NewConsumer, life, random)
		}
		ledger.Got(s.ID(token))
	})
	ledger.Got(s.drain(bag.NewConsumer(), goroutines)...)
	ledger.Check(t)
}

func historiesAreLinearizable(t testing.TB, b bags) {
	for round := range testkit.Scale(8) {
		recordHistory(t, b.words.bag(t), round, 0)
	}
}

func historiesAreLinearizableAfterALongRun(t testing.TB, b bags) {
	for round := range testkit.Scale(6) {
		recordHistory(t, b.words.bag(t), round, testkit.LongRun)
	}
}

// recordHistory makes more gets than puts, so that the bag stays near empty, where the hard cases are.
func recordHistory(t testing.TB, bag Bag[uint64], seed, run int) {
	const clients, calls = 3, 200
	var (
		producers [clients]Producer[uint64]
		consumers [clients]Consumer[uint64]
		history   = testkit.NewHistory(clients)
	)
	for i := range clients {
		producers[i], consumers[i] = bag.NewProducer(), bag.NewConsumer()
		for range run {
			producers[i].Put(0)
			consumers[i].Get()
		}
	}
	testkit.Together(t, clients, func(i int) {
		random := testkit.Random(seed*clients + i)
		for _, id := range testkit.IDs(1+i*calls, calls) {
			putting := random.IntN(5) < 2
			history.Record(i, func() (testkit.Outcome, uint64) {
				if putting {
					producers[i].Put(id)
					return testkit.Accepted, id
				}
				if got, ok := consumers[i].Get(); ok {
					return testkit.Taken, got
				}
				return testkit.Empty, 0
			})
			if random.IntN(8) == 0 {
				runtime.Gosched()
			}
		}
	})
	history.Check(t, 0)
}

// handlesPassBetweenGoroutines lets goroutines borrow the same few handles in turn.
func handlesPassBetweenGoroutines(t testing.TB, b bags) {
	const goroutines, pairs = 4, 2
	var (
		bag       = b.pointers.bag(t)
		producers = make(chan Producer[*Box], pairs)
		consumers = make(chan Consumer[*Box], pairs)
		turns     = testkit.Scale(200)
		ledger    testkit.Ledger
	)
	for range pairs {
		producers <- bag.NewProducer()
		consumers <- bag.NewConsumer()
	}
	testkit.Together(t, goroutines, func(i int) {
		var got []uint64
		ids := testkit.IDs(1+i*turns*5, turns*5)
		for turn := range turns {
			p := <-producers
			b.pointers.put(p, ids[turn*5:][:5], false)
			producers <- p
			runtime.Gosched()
			c := <-consumers
			got = b.pointers.take(got, c, 4, false)
			consumers <- c
		}
		ledger.Put(ids...)
		ledger.Got(got...)
	})
	testkit.Together(t, pairs, func(int) {
		(<-producers).Release()
		(<-consumers).Release()
	})
	ledger.Got(b.pointers.drain(bag.NewConsumer(), goroutines*turns*5)...)
	ledger.Check(t)
}
