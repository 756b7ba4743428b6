package pools_test

import (
	"errors"
	"math"
	"strconv"
	"testing"

	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/salsa"
)

func expectRefusal(t *testing.T, pool *pools.Pool[int], err error, words ...string) {
	t.Helper()
	if testkit.Mentions(t, err, words...); pool != nil {
		t.Errorf("got a pool together with the error %v", err)
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	bag, err := salsa.New[int](salsa.Config{})
	if err != nil {
		t.Fatal(err)
	}
	over := func(opts ...pools.Option) (*pools.Pool[int], error) { return pools.Over(bag, opts...) }
	for _, create := range []func(...pools.Option) (*pools.Pool[int], error){pools.New[int], over} {
		for _, capacity := range []int{0, -1, math.MinInt} {
			pool, err := create(pools.WithCapacity(capacity))
			expectRefusal(t, pool, err, "WithCapacity", strconv.Itoa(capacity), " 1")
		}
		pool, err := create(pools.WithCapacity(1), nil)
		expectRefusal(t, pool, err, "option", "nil")
	}
	if _, err := over(); err != nil {
		t.Errorf("a bag that was refused for its options cannot be used again: %v", err)
	}
}

func TestANilBagIsNamed(t *testing.T) {
	pool, err := pools.Over[int, *salsa.Producer[int], *salsa.Consumer[int]](nil)
	expectRefusal(t, pool, err, "bag", "nil")
	pool, err = pools.Over((*salsa.Bag[int])(nil))
	expectRefusal(t, pool, err, "bag", "nil")
}

func TestWrappingANilHandlePanics(t *testing.T) {
	_, pool := overSalsa(t, unbounded)
	testkit.Panics(t, "ProducerFrom(nil)", "nil", func() { pool.ProducerFrom(nil) })
	testkit.Panics(t, "ConsumerFrom(nil)", "nil", func() { pool.ConsumerFrom(nil) })
	testkit.Panics(t, "a nil *Producer", "nil", func() { pool.ProducerFrom((*salsa.Producer[uint64])(nil)) })
	testkit.Panics(t, "a nil *Consumer", "nil", func() { pool.ConsumerFrom((*salsa.Consumer[uint64])(nil)) })
}

func TestZeroValuesPanic(t *testing.T) {
	bag, _ := overSalsa(t, unbounded)
	pool := new(pools.Pool[uint64])
	p, c := pooltest.NewSender(pool, pooltest.Direct), pooltest.NewReceiver(pool, pooltest.Direct)
	pooltest.EveryCallPanics(t, p, c, "zero")
	pooltest.EveryCallPanics(t, new(pools.Producer[uint64]), new(pools.Consumer[uint64]), "zero")
	for name, call := range map[string]func(){
		"Close":        pool.Close,
		"Len":          func() { pool.Len() },
		"Stats":        func() { pool.Stats() },
		"NewProducer":  func() { pool.NewProducer() },
		"NewConsumer":  func() { pool.NewConsumer() },
		"ProducerFrom": func() { pool.ProducerFrom(bag.NewProducer()) },
		"ConsumerFrom": func() { pool.ConsumerFrom(bag.NewConsumer()) },
	} {
		testkit.Panics(t, name, "zero", call)
	}
}

func TestAnOptionServesManyPools(t *testing.T) {
	option := pools.WithCapacity(2)
	for range 2 {
		pool, err := pools.New[int](option)
		if err != nil {
			t.Fatal(err)
		}
		if fill(t, pool.NewProducer(), 0, 2); pool.TryPut(0) != pools.ErrFull {
			t.Error("the pool took a third item")
		}
	}
}

func TestErrorsSayWhatTheyAre(t *testing.T) {
	all := map[string]error{"closed": pools.ErrClosed, "empty": pools.ErrEmpty, "full": pools.ErrFull}
	for word, err := range all {
		testkit.Mentions(t, err, word)
		for other, otherErr := range all {
			if other != word && errors.Is(err, otherErr) {
				t.Errorf("%q counts as %q", err, otherErr)
			}
		}
	}
}

// The conformance suite tries this on an unbounded pool. A small capacity is kept under a lock, which could hide it.
func TestSharingAHandleOfASmallPoolIsARace(t *testing.T) {
	t.Run("Producer", func(t *testing.T) {
		testkit.RaceIsReported(t, func() func() {
			p := newPool[int](t, 1).NewProducer()
			return func() { _ = p.TryPut(1) }
		})
	})
	t.Run("Consumer", func(t *testing.T) {
		testkit.RaceIsReported(t, func() func() {
			c := newPool[int](t, 1).NewConsumer()
			return func() { _, _ = c.TryGet() }
		})
	})
}
