package dtree

import (
	"runtime"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// crowd keeps enough handles active that the bag uses its tree, until leave is called or the test ends.
func crowd(t *testing.T, bag *Bag[int]) (leave func()) {
	var idlers [fewHandles + 1]*Consumer[int]
	for i := range idlers {
		idlers[i] = bag.NewConsumer()
		idlers[i].walker.activate()
	}
	leave = func() {
		for _, c := range idlers {
			c.Release()
		}
	}
	t.Cleanup(leave)
	return leave
}

func TestOneProducerAndOneConsumerShareAQueue(t *testing.T) {
	for name, cfg := range configs {
		bag := newBag(t, cfg)
		p, c, unused := bag.NewProducer(), bag.NewConsumer(), bag.NewProducer()
		for i := range 500 {
			p.Put(2 * i)
			p.Put(2*i + 1)
			if got, _ := c.Get(); got != i {
				t.Fatalf("%s: got item %d, want %d", name, got, i)
			}
		}
		if got := lengths(bag); got[0] != 500 {
			t.Errorf("%s: the leaves hold %v", name, got)
		}
		unused.Release()
	}
}

func TestNothingIsStrandedBetweenOneQueueAndMany(t *testing.T) {
	for name, cfg := range configs {
		t.Run(name, func(t *testing.T) {
			cfg.Height = 4
			testkit.SetProcs(t, 1)
			bag := newBag(t, cfg)
			p, c := bag.NewProducer(), bag.NewConsumer()
			// move puts items before the change and takes them after it.
			move := func(leavesUsed int, change func()) {
				left := map[int]bool{}
				for i := range 100 {
					p.Put(i)
					left[i] = true
				}
				used := 0
				for _, length := range lengths(bag) {
					used += min(length, 1)
				}
				change()
				for item, ok := c.Get(); ok; item, ok = c.Get() {
					delete(left, item)
				}
				if used != leavesUsed || len(left) > 0 {
					t.Errorf("%d items were stranded in %d leaves, want none in %d", len(left), used, leavesUsed)
				}
			}
			var leave func()
			move(1, func() { leave = crowd(t, bag) })
			move(16, leave)
			move(1, func() {})
		})
	}
}

func TestItemsLeftInTheTreeComeOutBesideABusyQueue(t *testing.T) {
	const old, young = 0, 1
	bag := newBag(t, Config{Height: 3})
	p, c, leave, waiting := bag.NewProducer(), bag.NewConsumer(), crowd(t, bag), 16
	for range waiting {
		p.Put(old)
	}
	leave()
	for range waiting * len(bag.leaves) * getsPerVisit {
		p.Put(young)
		if item, _ := c.Get(); item == old {
			waiting--
		}
	}
	if waiting != 0 {
		t.Errorf("%d old items are stranded", waiting)
	}
}

func TestReleasedAndDroppedHandlesStopCounting(t *testing.T) {
	bag := newBag(t, Config{})
	active, kept := &bag.producers.active.handles, bag.NewProducer()
	kept.Put(0)
	testkit.Aside(t, func() {
		for i := range 10 {
			p, c := bag.NewProducer(), bag.NewConsumer()
			p.Put(0)
			c.Get()
			if i%2 == 0 {
				p.Release()
				c.Release()
				c.Release()
			}
		}
	})
	if !testkit.Eventually(t, func() bool { runtime.GC(); return active.Load() == 1 }) {
		t.Errorf("%d handles count as active, want 1", int64(active.Load()))
	}
	if kept.Release(); active.Load() != 0 {
		t.Errorf("%d handles count as active, want none", int64(active.Load()))
	}
}
