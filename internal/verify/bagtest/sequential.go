package bagtest

import (
	"runtime"
	"testing"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func matchesAMultiset(t testing.TB, b bags) {
	machines := []func(*rapid.T){
		b.words.machine, b.pointers.machine, b.interfaces.machine, b.empties.machine, b.pages.machine,
	}
	testkit.Property(t, 25, func(t *rapid.T) { machines[rapid.IntRange(0, len(machines)-1).Draw(t, "type")](t) })
}

// machine makes calls that do not overlap, on handles that come and go, beside a multiset.
func (s source[T]) machine(t *rapid.T) {
	var (
		bag       = s.bag(t)
		producers []Producer[T]
		consumers []Consumer[T]
		model     testkit.Multiset
		next      int
	)
	take := func(c Consumer[T], n int, batch bool) {
		ids, want := s.take(nil, c, n, batch), min(n, model.Len())
		if len(ids) < want && (!batch || len(ids) == 0) {
			t.Fatalf("the bag was empty after %d items, but held %d", len(ids), model.Len())
		}
		for _, id := range ids {
			if !model.Remove(id) {
				t.Fatalf("got item %d, which the bag did not hold", id)
			}
		}
	}
	t.Repeat(map[string]func(*rapid.T){
		"put": func(t *rapid.T) {
			ids := testkit.IDs(next, testkit.Count(t, 300))
			next += rapid.IntRange(0, len(ids)).Draw(t, "advance") // so that some items are equal
			s.put(testkit.Pick(t, &producers, bag.NewProducer), ids, rapid.Bool().Draw(t, "batch"))
			model.Add(s.AppendIDs(nil, s.Items(ids)...)...)
		},
		"get": func(t *rapid.T) {
			take(testkit.Pick(t, &consumers, bag.NewConsumer), testkit.Count(t, 300), rapid.Bool().Draw(t, "batch"))
		},
		"retire": func(t *rapid.T) {
			if rapid.Bool().Draw(t, "producer") {
				testkit.Retire(t, &producers)
			} else {
				testkit.Retire(t, &consumers)
			}
		},
	})
	take(testkit.Pick(t, &consumers, bag.NewConsumer), model.Len()+1, false)
}

func carriesAnyType(t testing.TB, b bags) {
	b.words.carries(t, 2500)
	b.pointers.carries(t, 300)
	b.interfaces.carries(t, 300)
	b.empties.carries(t, 2500)
	b.pages.carries(t, 20)
}

// carries sends n items through a bag, with the zero value first, last and in between.
func (s source[T]) carries(t testing.TB, n int) {
	bag, ids := s.bag(t), testkit.IDs(0, n)
	ids[n/2], ids[n-1] = 0, 0
	p, c := bag.NewProducer(), bag.NewConsumer()
	var ledger testkit.Ledger
	for _, batch := range []bool{true, false} {
		s.put(p, ids, batch)
		ledger.Put(s.AppendIDs(nil, s.Items(ids)...)...)
		ledger.Got(s.take(nil, c, n/3, batch)...)
	}
	ledger.Got(s.drain(c, 2*n)...)
	ledger.Check(t)
	if item, ok := c.Get(); ok || s.ID(item) != 0 {
		t.Errorf("Get on an empty bag of %T gave item %d and %t, want the zero value and false", item, s.ID(item), ok)
	}
}

func noHandleStrandsItems(t testing.TB, b bags) { strandsNothing(t, b.words, 0) }

func noHandleStrandsItemsAfterALongRun(t testing.TB, b bags) {
	strandsNothing(t, b.words, testkit.LongRun)
	strandsNothing(t, b.pointers, testkit.LongRun)
}

// strandsNothing stops a producer and a consumer in the middle of their work. Another consumer must get the rest,
// whether it was there before them or comes later.
func strandsNothing[T any](t testing.TB, s source[T], run int) {
	for _, f := range []fate{stalled, released, dropped} {
		for _, late := range []bool{false, true} {
			var (
				bag    = s.bag(t)
				ids    = testkit.IDs(1, run+70)
				ledger testkit.Ledger
				heir   Consumer[T]
				kept   []handle
			)
			if !late {
				heir = bag.NewConsumer()
			}
			testkit.Aside(t, func() {
				p, c := bag.NewProducer(), bag.NewConsumer()
				s.put(p, ids, false)
				ledger.Got(s.take(nil, c, run+3, false)...)
				kept = f.befall(p, c)
			})
			if f == dropped {
				runtime.GC()
			}
			if late {
				heir = bag.NewConsumer()
			}
			ledger.Put(ids...)
			ledger.Got(s.drain(heir, len(ids))...)
			runtime.KeepAlive(kept)
			if ledger.Check(t); t.Failed() {
				t.Fatalf("the handles were %s; the other consumer came later: %t", f, late)
			}
		}
	}
}
