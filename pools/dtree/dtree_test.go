package dtree

import (
	"context"
	"math"
	"strconv"
	"testing"

	"github.com/shoal/shoal/internal/verify/bagtest"
	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

var suite = bagtest.Suite[Config]{
	Words:      bagtest.Of(New[uint64]),
	Pointers:   bagtest.Of(New[*bagtest.Box]),
	Interfaces: bagtest.Of(New[any]),
	Empties:    bagtest.Of(New[struct{}]),
	Pages:      bagtest.Of(New[bagtest.Page]),
}

func TestConformance(t *testing.T) {
	suite.RunAll(t, "default", Config{})
	suite.Run(t, "LocalBits", Config{LocalBits: true, Height: 3})
	suite.Run(t, "Locked", Config{Locked: true, Height: 4})
	suite.Run(t, "LocalBits,Locked", Config{LocalBits: true, Locked: true, Height: 1})
}

func TestUnderOver(t *testing.T) {
	for name, cfg := range configs {
		// Over treats every configuration alike, so the slow builds leave the others to TestConformance.
		if name == "default" || !testkit.Race && !testing.Short() {
			pooltest.Over(suite.With(cfg)).Run(t, name)
		}
	}
}

func TestABadHeightIsNamed(t *testing.T) {
	for _, height := range []int{-1, 17, math.MinInt, math.MaxInt} {
		bag, err := New[int](Config{Height: height})
		testkit.Mentions(t, err, "Height is "+strconv.Itoa(height), "1 to 16")
		if bag != nil {
			t.Errorf("got a bag together with the error %v", err)
		}
	}
}

func TestSteadyFlowAllocatesNothing(t *testing.T) {
	for name, cfg := range configs {
		bag := newBag(t, cfg)
		p, c := bag.NewProducer(), bag.NewConsumer()
		flow := func() {
			for i := range 2000 {
				p.Put(i)
				c.Get()
			}
		}
		alone := testing.AllocsPerRun(5, flow)
		crowd(t, bag)
		if inTree := testing.AllocsPerRun(5, flow); alone != 0 || inTree != 0 {
			t.Errorf("%s: %v allocations for 2,000 items in one queue, and %v in many", name, alone, inTree)
		}
	}
}

func BenchmarkEmptyGet(b *testing.B) {
	c := newBag(b, Config{}).NewConsumer()
	for b.Loop() {
		if _, ok := c.Get(); ok {
			b.Fatal("got an item from an empty bag")
		}
	}
}

func TestOnePairOfHandlesKeepsOrderUnderOver(t *testing.T) {
	pool, err := pools.Over(newBag(t, Config{}))
	if err != nil {
		t.Fatal(err)
	}
	items, next := testkit.Scale(50_000), 0
	go func() {
		defer pool.Close()
		p := pool.NewProducer()
		defer p.Release()
		for item := range items {
			if err := p.Put(context.Background(), item); err != nil {
				t.Error(err)
			}
		}
	}()
	c, late := pool.NewConsumer(), 0
	defer c.Release()
	for item := range c.All(t.Context()) {
		if item != next {
			late++
		}
		next++
	}
	if next != items || late > 0 {
		t.Errorf("%d of %d items came, %d of them out of turn", next, items, late)
	}
}
