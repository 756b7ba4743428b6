package scal

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/internal/lists"
	"github.com/shoal/shoal/internal/verify/testkit"
)

// A model is the exact structure beside a bag. Its items are sorted by when they are due.
type model struct {
	order order
	items []int
	puts  int
}

// next returns a new item, in whose making only a priority queue uses random.
func (m *model) next(random uint64) (item int) {
	m.puts++
	switch m.order {
	case oldestFirst:
		item = m.puts
	case youngestFirst:
		item = -m.puts
	case leastFirst:
		item = int(random >> 44)
	}
	at, _ := slices.BinarySearch(m.items, item)
	m.items = slices.Insert(m.items, at, item)
	return item
}

// remove returns the item's rank error, or math.MaxInt if it is not held.
func (m *model) remove(item int) int {
	at, held := slices.BinarySearch(m.items, item)
	if !held {
		return math.MaxInt
	}
	m.items = slices.Delete(m.items, at, at+1)
	return at
}

// checkBound makes random calls on several handles, one at a time, and requires every rank error to be below K.
func checkBound(t *testing.T, rt *rapid.T, s setup) {
	var (
		bag, m    = mustMake(t, s), model{order: s.order}
		random    = testkit.Random(rapid.Int().Draw(rt, "seed"))
		producers []*Producer[int]
		consumers []*Consumer[int]
	)
	for range 20 {
		p, c := testkit.Pick(rt, &producers, bag.NewProducer), testkit.Pick(rt, &consumers, bag.NewConsumer)
		for range testkit.Count(rt, 100) {
			p.Put(m.next(random.Uint64()))
		}
		get := c.Get
		if rapid.Bool().Draw(rt, "poll") {
			get = func() (int, bool) { return c.Poll(random.IntN(4)) }
		}
		for range testkit.Count(rt, 100) {
			item, ok := get()
			if ok != (len(m.items) > 0) {
				rt.Fatalf("a get reported %t while %d items were held", ok, len(m.items))
			}
			if !ok {
				continue
			}
			if rank := m.remove(item); rank >= s.K {
				rt.Fatalf("item %d has a rank error of %d", item, rank)
			}
		}
	}
}

func TestPerfectReturnsOneOfTheKNextItems(t *testing.T) {
	testkit.Property(t, 100, func(rt *rapid.T) {
		checkBound(t, rt, setup{rapid.SampledFrom(orders[:2]).Draw(rt, "order"), Config{
			K: rapid.IntRange(1, 20).Draw(rt, "K"), Select: Perfect, Locked: rapid.Bool().Draw(rt, "Locked"),
		}})
	})
}

func TestOnePartialGivesTheExactOrder(t *testing.T) {
	testkit.Property(t, 150, func(rt *rapid.T) { checkBound(t, rt, rapid.SampledFrom(setups(1)).Draw(rt, "setup")) })
}

// meanRankError fills a bag with n items and drains it.
func meanRankError(t *testing.T, s setup, n int) float64 {
	bag, m, random := mustMake(t, s), model{order: s.order}, testkit.Random(1)
	p, c := bag.NewProducer(), bag.NewConsumer()
	for range n {
		p.Put(m.next(random.Uint64()))
	}
	sum := 0
	for range n {
		item, _ := c.Get()
		sum += m.remove(item)
	}
	return float64(sum) / float64(n)
}

func TestDRandomKeepsTheRankErrorNearK(t *testing.T) {
	const k, items = 16, 6000
	for _, o := range orders {
		two := meanRankError(t, setup{o, Config{K: k}}, items)
		one := meanRankError(t, setup{o, Config{K: k, Select: Random}}, items)
		t.Logf("%v: a mean rank error of %.1f, and of %.1f with Random", setup{o, Config{K: k}}, two, one)
		if two > 2*k || one < 2*two {
			t.Errorf("that is not about K, and far less than with Random")
		}
	}
}

// A counter is a partial that only counts what it is given.
type counter struct {
	lockedHeap[int]
	pushes uint64
}

func (c *counter) Push(int, *lists.Local[int]) { c.pushes++ }
func (c *counter) Pushes() uint64              { return c.pushes }

// imbalance returns the standard deviation of the partials' shares of a million puts.
func imbalance(t *testing.T, cfg Config) float64 {
	const choices = 1_000_000
	bag := mustMake(t, setup{oldestFirst, cfg})
	for i := range bag.partials {
		bag.partials[i] = new(counter)
	}
	p := bag.NewProducer()
	p.h.random.Seed(1, 2)
	n := testkit.Scale(choices)
	for range n {
		p.Put(0)
	}
	var squares float64
	for _, partial := range bag.partials {
		squares += math.Pow(float64(partial.Pushes())-float64(n)/float64(cfg.K), 2)
	}
	return math.Sqrt(squares / float64(cfg.K))
}

// The result of the paper's figure 3.
func TestTwoChoicesBalanceThePartials(t *testing.T) {
	for _, k := range []int{16, 256} {
		one, two := imbalance(t, Config{K: k, Select: Random}), imbalance(t, Config{K: k})
		three := imbalance(t, Config{K: k, D: 3})
		t.Logf("K = %d: a standard deviation of %.1f with Random, %.2f with D = 2, %.2f with D = 3", k, one, two, three)
		if two > 1.6 || three > 1.1 || one < 8*two {
			t.Errorf("that is not near 1, and far less than with Random")
		}
	}
}
