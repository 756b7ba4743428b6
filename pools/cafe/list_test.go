package cafe

import (
	"runtime"
	"testing"
	"weak"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestNoItemIsOvertakenFromBeyondFairness(t *testing.T) {
	testkit.Property(t, 100, func(rt *rapid.T) {
		cfg := Config{Fairness: rapid.IntRange(1, 70).Draw(rt, "fairness"), Trials: rapid.IntRange(1, 99).Draw(rt, "k")}
		bag := mustNew[int](t, cfg)
		var (
			producers []*Producer[int]
			consumers []*Consumer[int]
			taken     []bool
			oldest    int
		)
		for range 20 {
			p, c := testkit.Pick(rt, &producers, bag.NewProducer), testkit.Pick(rt, &consumers, bag.NewConsumer)
			for range testkit.Count(rt, 300) {
				p.Put(len(taken))
				taken = append(taken, false)
			}
			for gets := testkit.Count(rt, 300); gets > 0 && oldest < len(taken); gets-- {
				item, ok := c.Get()
				if !ok || item-oldest >= cfg.Fairness {
					rt.Fatalf("Get returned %d, %t while %d was in the bag", item, ok, oldest)
				}
				for taken[item] = true; oldest < len(taken) && taken[oldest]; {
					oldest++
				}
			}
		}
	})
}

// flow puts and gets n items, one at a time.
func flow(t *testing.T, p *Producer[int], c *Consumer[int], n int) {
	t.Helper()
	for i := range n {
		p.Put(i)
		if item, ok := c.Get(); !ok || item != i {
			t.Fatalf("Get returned %d, %t after Put(%d)", item, ok, i)
		}
	}
}

func TestALateProducerBringsTheConsumersBack(t *testing.T) {
	bag := mustNew[int](t, Config{Fairness: 7})
	l, p, c := &bag.partitions[0], bag.NewProducer(), bag.NewConsumer()
	old := l.fillTree.Load()
	l.fillAfter(old)
	flow(t, p, c, 50)
	p.Put(2)

	old.put(1, bag.shape, &p.random)
	l.moveBack(old)
	for want := 1; want <= 2; want++ {
		if item, ok := c.Get(); !ok || item != want {
			t.Fatalf("Get returned %d, %t, want %d", item, ok, want)
		}
	}
	if l.window.Load().oldest != l.fillTree.Load() {
		t.Error("the drained trees are still listed")
	}
}

func TestAStalledLateProducerHoldsBackOnlyAFewTrees(t *testing.T) {
	bag := mustNew[int](t, Config{Fairness: 1})
	l := &bag.partitions[0]
	l.lateProducers.Add(1)
	flow(t, bag.NewProducer(), bag.NewConsumer(), 100)
	if behind := l.fillTree.Load().number - l.window.Load().oldest.number; behind != uint64(patience()) {
		t.Errorf("the window is %d trees behind, want %d", behind, patience())
	}
}

func TestIdleHandlesKeepNoPassedTree(t *testing.T) {
	bag := mustNew[int](t, Config{Fairness: 15})
	idleProducer, idleConsumer := bag.NewProducer(), bag.NewConsumer()
	var first weak.Pointer[tree[int]]
	testkit.Aside(t, func() {
		flow(t, idleProducer, idleConsumer, 1)
		first = weak.Make(bag.partitions[0].fillTree.Load())
		flow(t, bag.NewProducer(), bag.NewConsumer(), 100)
	})
	if runtime.GC(); first.Value() != nil {
		t.Error("the first tree is still alive")
	}
	runtime.KeepAlive(idleProducer)
	runtime.KeepAlive(idleConsumer)
}

func TestTheLastGetFreesADeepTree(t *testing.T) {
	const burst = 50_000
	bag, heap := mustNew[int](t, Config{Fairness: maxFairness}), testkit.Gauge(testkit.Heap)
	p, c := bag.NewProducer(), bag.NewConsumer()
	base := heap.Settled()
	for i := range burst {
		p.Put(i)
	}
	for range burst {
		c.Get()
	}
	heap.Returns(t, base, 64<<10, "a burst in one tree")
	runtime.KeepAlive(bag)
}

func TestEmptyNodesHaveNoRoomForLargeItems(t *testing.T) {
	bag, heap := mustNew[testkit.Page](t, Config{}), testkit.Gauge(testkit.Heap)
	p, c := bag.NewProducer(), bag.NewConsumer()
	base := heap.Settled()
	for range 1000 {
		p.Put(testkit.Page{})
	}
	for range 999 {
		c.Get()
	}
	heap.Returns(t, base, 256<<10, "all but one of many large items were taken")
	runtime.KeepAlive(bag)
}

func TestABagOfOneItemIsSmall(t *testing.T) {
	heap := testkit.Gauge(testkit.Heap)
	base := heap.Settled()
	bags := make([]*Bag[int], 1000)
	for i := range bags {
		bags[i] = mustNew[int](t, Config{Fairness: maxFairness})
		bags[i].NewProducer().Put(i)
	}
	heap.Returns(t, base, int64(len(bags))<<10, "making bags of one item")
	runtime.KeepAlive(bags)
}
