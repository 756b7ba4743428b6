package scal

import (
	"slices"
	"testing"
)

// crowd puts items as if each call had lost a race, until the bag is as wide as it gets.
func crowd(t *testing.T, bag *Bag[int], p *Producer[int]) {
	for puts := 0; bag.span.width.Load() < bag.span.most; puts++ {
		if puts > 100 {
			t.Fatalf("the width is still %d", bag.span.width.Load())
		}
		p.h.local.Clashes++
		p.Put(0)
	}
}

func TestAdaptiveGrowsWithContentionAndShrinksWithout(t *testing.T) {
	for _, o := range orders {
		bag := mustMake(t, setup{o, Config{K: 6, Adaptive: true}})
		p := bag.NewProducer()
		if putMany(p, 2*calm()); bag.partials[0].Len() != 2*calm() {
			t.Errorf("without contention, the partials hold %v", lengths(bag))
		}
		crowd(t, bag, p)
		if putMany(p, calm()/2); slices.Contains(lengths(bag), 0) {
			t.Errorf("after contention, the partials hold %v", lengths(bag))
		}
		putMany(p, 5*calm())
		before := lengths(bag)
		if putMany(p, 100); !slices.Equal(lengths(bag)[1:], before[1:]) {
			t.Errorf("after a calm, the partials go from %v to %v", before, lengths(bag))
		}
	}
}

// The bag never runs dry here, so no Get has to search, and the select function alone must reach the items.
func TestShrinkingStrandsNoItem(t *testing.T) {
	for _, s := range setups(6) {
		if s.Select == Perfect {
			continue
		}
		s.Adaptive = true
		bag := mustMake(t, s)
		p, c := bag.NewProducer(), bag.NewConsumer()
		crowd(t, bag, p)
		for range 60 {
			bag.NewProducer().Put(0)
		}
		for i := range 6 * calm() {
			p.Put(i)
			c.Get()
		}
		if s.order == youngestFirst && s.Select == DRandom { // which rightly took the youngest items instead
			for range 100 * calm() {
				c.Poll(1)
			}
		}
		if left := lengths(bag)[1:]; slices.Max(left) > 0 || bag.span.width.Load() != 1 {
			t.Errorf("%v: at a width of %d, the other partials hold %v", s, bag.span.width.Load(), left)
		}
	}
}

func TestAPutBeyondTheWidthIsBroughtWithinReach(t *testing.T) {
	bag := mustMake(t, setup{oldestFirst, Config{K: 4, Adaptive: true}})
	p, c := bag.NewProducer(), bag.NewConsumer()
	p.h.run = run{at: 3, left: 1} // chosen before the bag shrank
	p.Put(-1)
	for i := range 200 {
		p.Put(i)
		if item, _ := c.Get(); item == -1 {
			return
		}
	}
	t.Error("the item never came out")
}

// Just after the bag has grown, one partial holds all the old items.
func TestAdaptiveKeepsItsOrderAsItGrows(t *testing.T) {
	const k, held = 16, 2000
	for _, o := range orders {
		bag, m := mustMake(t, setup{o, Config{K: k, Adaptive: true}}), model{order: o}
		p, c, sum := bag.NewProducer(), bag.NewConsumer(), 0
		put := func() { p.Put(m.next(uint64(m.puts) << 44)) }
		for range held {
			put()
		}
		bag.span.width.Store(k)
		for range calm() / 2 {
			put()
			item, _ := c.Get()
			sum += m.remove(item)
		}
		if mean := sum / (calm() / 2); mean > 2*k {
			t.Errorf("%v: a mean rank error of %d", setup{order: o}, mean)
		}
	}
}

func TestAHeldLockCountsAsContention(t *testing.T) {
	bag := mustMake(t, setup{leastFirst, Config{K: 2, Adaptive: true}})
	bag.NewProducer().Put(1)
	c := bag.NewConsumer()
	bag.span.lead.Store(1) // or a get would wait for the lock
	bag.heaps[0].mu.Lock()
	c.Poll(1)
	c.Poll(1)
	bag.heaps[0].mu.Unlock()
	if width := bag.span.width.Load(); width != 2 {
		t.Errorf("the width is %d", width)
	}
}

// Producers that take turns override each other's claims on slots, which is no contention.
func TestAdaptiveIsExactWhileCallsTakeTurns(t *testing.T) {
	for _, o := range orders {
		bag := mustMake(t, setup{o, Config{K: 4, Adaptive: true}})
		producers := []*Producer[int]{bag.NewProducer(), bag.NewProducer(), bag.NewProducer()}
		for i := range calm() {
			producers[i%len(producers)].Put(i)
		}
		if held := lengths(bag); slices.Max(held[1:]) > 0 {
			t.Errorf("%v: the partials hold %v", setup{order: o}, held)
		}
	}
}
