package bagtest

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// everyCallPanics requires each call on p and c but Release to panic with a message that contains want.
func everyCallPanics(t testing.TB, p Producer[uint64], c Consumer[uint64], state, want string) {
	testkit.Panics(t, "Put on a "+state+" producer", want, func() { p.Put(1) })
	testkit.Panics(t, "Get on a "+state+" consumer", want, func() { c.Get() })
	if p, ok := p.(batchProducer[uint64]); ok {
		testkit.Panics(t, "PutBatch on a "+state+" producer", want, func() { p.PutBatch([]uint64{1}) })
	}
	if c, ok := c.(batchConsumer[uint64]); ok {
		testkit.Panics(t, "GetBatch on a "+state+" consumer", want, func() { c.GetBatch(make([]uint64, 1)) })
	}
}

// useAfterReleasePanics releases handles that are new, that have just begun, and that are on their fastest path.
func useAfterReleasePanics(t testing.TB, b bags) {
	for _, run := range []int{0, 10, testkit.LongRun} {
		var (
			bag    = b.words.bag(t)
			p, c   = bag.NewProducer(), bag.NewConsumer()
			ids    = testkit.IDs(2, run)
			ledger testkit.Ledger
		)
		b.words.put(p, ids, false)
		ledger.Put(ids...)
		ledger.Got(b.words.take(nil, c, run-5, false)...)
		released.befall(p, c)
		// A bag that recycles handles must not bring the old ones back to life.
		heir := bag.NewConsumer()
		defer bag.NewProducer().Release()
		everyCallPanics(t, p, c, "released", "Release")
		ledger.Got(b.words.drain(heir, run)...)
		ledger.Check(t)
	}
}

// secondReleaseDoesNothing releases old handles again while new ones, which may have taken their place, are at work.
func secondReleaseDoesNothing(t testing.TB, b bags) {
	var (
		bag    = b.words.bag(t)
		old    []handle
		ledger testkit.Ledger
	)
	for round := range 4 {
		p, c, ids := bag.NewProducer(), bag.NewConsumer(), testkit.IDs(10*round, 10)
		for _, half := range [][]uint64{ids[:5], ids[5:]} {
			b.words.put(p, half, false)
			ledger.Got(b.words.take(nil, c, 2, false)...)
			released.befall(old...)
		}
		ledger.Put(ids...)
		released.befall(p, c, p, c)
		old = append(old, p, c)
	}
	ledger.Got(b.words.drain(bag.NewConsumer(), 40)...)
	ledger.Check(t)
}

func zeroValuesPanic(t testing.TB, b bags) {
	bag := b.words.bag(t)
	everyCallPanics(t, zeroLike(bag.NewProducer()), zeroLike(bag.NewConsumer()), "zero", "zero")
	testkit.Panics(t, "NewProducer on a zero bag", "zero", func() { zeroLike(bag).NewProducer() })
	testkit.Panics(t, "NewConsumer on a zero bag", "zero", func() { zeroLike(bag).NewConsumer() })
}

func sharedProducerIsARace(t testing.TB, b bags) {
	testkit.RaceIsReported(t, func() func() {
		p := b.words.bag(t).NewProducer()
		return func() { p.Put(1) }
	})
}

func sharedConsumerIsARace(t testing.TB, b bags) {
	testkit.RaceIsReported(t, func() func() {
		c := b.words.bag(t).NewConsumer()
		return func() { c.Get() }
	})
}
