package bagtest

import (
	"runtime"
	"testing"
	"time"
	"weak"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// watched puts n boxes that nothing else points to, and returns a weak pointer to each, by ID.
func watched(p Producer[*Box], n int, keeps any) map[uint64]weak.Pointer[Box] {
	boxes := map[uint64]weak.Pointer[Box]{}
	for _, id := range testkit.IDs(1, n) {
		box := testkit.Pointers.Make(id)
		box.Keeps = keeps
		boxes[id] = weak.Make(box)
		p.Put(box)
	}
	return boxes
}

func keepsOnlyItsItemsAlive(t testing.TB, b bags) {
	var (
		bag       = b.pointers.bag(t)
		p         = bag.NewProducer()
		consumers = [...]Consumer[*Box]{bag.NewConsumer(), bag.NewConsumer()}
	)
	// Each round puts as many items as it then takes, in parts, with two consumers in turn.
	for _, round := range []struct {
		items int
		parts []int
	}{{1, []int{1}}, {200, []int{30, 70, 100}}, {testkit.LongRun, []int{testkit.LongRun - 10, 10}}} {
		var boxes map[uint64]weak.Pointer[Box]
		testkit.Aside(t, func() { boxes = watched(p, round.items, nil) })
		taken := map[uint64]bool{}
		for i, part := range round.parts {
			testkit.Aside(t, func() {
				for left := part; left > 0; left -= 10 {
					for _, id := range b.pointers.take(nil, consumers[i%2], min(left, 10), i == 1) {
						taken[id] = true
					}
				}
			})
			runtime.GC()
			for id, box := range boxes {
				if alive := box.Value() != nil; alive && taken[id] {
					t.Fatalf("item %d of %d was taken, but is kept alive", id, len(boxes))
				} else if !alive && !taken[id] {
					t.Fatalf("item %d of %d was collected while in the bag", id, len(boxes))
				}
			}
		}
		testkit.Aside(t, func() { b.pointers.drain(consumers[0], round.items) }) // what short batches left
	}
	runtime.KeepAlive(bag)
	runtime.KeepAlive(p)
	runtime.KeepAlive(consumers)
}

// handlesOutliveTheBag drops the bag and goes on with its handles, as a goroutine that was given only a handle does.
func handlesOutliveTheBag(t testing.TB, b bags) {
	var (
		s      = b.words
		bag    = s.bag(t)
		p, c   = bag.NewProducer(), bag.NewConsumer()
		ids    = testkit.IDs(1, 4000)
		ledger testkit.Ledger
	)
	s.put(p, ids[:3000], false)
	testkit.Gauge(testkit.Heap).Settled()
	s.put(s.bag(t).NewProducer(), make([]uint64, 3000), false) // overwrites whatever was freed too early
	s.put(p, ids[3000:], false)
	ledger.Put(ids...)
	ledger.Got(s.drain(c, len(ids))...)
	ledger.Check(t)
}

// droppedBagFreesItsItems uses items that point back to the bag and its handles, which a careless cleanup would keep
// for ever.
func droppedBagFreesItsItems(t testing.TB, b bags) {
	var boxes map[uint64]weak.Pointer[Box]
	testkit.Aside(t, func() {
		bag := b.pointers.bag(t)
		p, c := bag.NewProducer(), bag.NewConsumer()
		boxes = watched(p, 300, []any{bag, p, c})
		c.Get()
	})
	freed := testkit.Eventually(t, func() bool {
		runtime.GC()
		for _, box := range boxes {
			if box.Value() != nil {
				return false
			}
		}
		return true
	})
	if !freed {
		t.Error("a dropped bag keeps its items alive")
	}
}

// burst puts n items and then takes them all.
func burst(t testing.TB, p Producer[uint64], c Consumer[uint64], n int) {
	for i := range n {
		p.Put(uint64(i))
	}
	for i := range n {
		if _, ok := c.Get(); !ok {
			t.Fatalf("the bag was empty after %d of %d items", i, n)
		}
	}
	c.Get()
}

// memoryForgetsABurst first fills whatever spares the bag keeps. A burst eight times as large must then add little.
func memoryForgetsABurst(t testing.TB, b bags) {
	// The burst is never scaled down: it must dwarf the chunks of a pool's per-P handles.
	const n = 800_000
	var (
		bag  = b.words.bag(t)
		p, c = bag.NewProducer(), bag.NewConsumer()
		heap = testkit.Gauge(testkit.Heap)
	)
	burst(t, p, c, n/8)
	base, resident := heap.Settled(), testkit.Resident()()
	burst(t, p, c, n)
	heap.Returns(t, base, 3*n, "a burst")
	testkit.Resident().Returns(t, resident, 4<<20, "a burst, in resident memory")
	runtime.KeepAlive(bag)
	runtime.KeepAlive(p)
	runtime.KeepAlive(c)
}

// memoryForgetsHandles makes thousands of handles, a hundred at a time, each of which moves an item.
func memoryForgetsHandles(t testing.TB, b bags, f fate) {
	const atOnce = 50
	var (
		bag    = b.words.bag(t)
		heap   = testkit.Gauge(testkit.Heap)
		rounds = max(testkit.Scale(60), 30)
		p, c   = bag.NewProducer(), bag.NewConsumer()
	)
	churn := func(rounds int) {
		for round := range rounds {
			var handles []handle
			for range atOnce {
				p := bag.NewProducer()
				p.Put(1)
				handles = append(handles, p)
			}
			for range atOnce {
				c := bag.NewConsumer()
				if _, ok := c.Get(); !ok {
					t.Fatal("false empty")
				}
				handles = append(handles, c)
			}
			if f.befall(handles...); f == dropped && round%5 == 0 {
				runtime.GC()
				time.Sleep(time.Millisecond) // for the cleanups
			}
		}
		burst(t, p, c, 1)
	}
	churn(10)
	base := heap.Settled()
	churn(rounds)
	heap.Returns(t, base, int64(48<<10+rounds*atOnce*16), "many handles were "+string(f))
	runtime.KeepAlive(bag)
	runtime.KeepAlive(p)
	runtime.KeepAlive(c)
}

func droppedBagsGiveMemoryBack(t testing.TB, b bags) {
	heap, resident := testkit.Gauge(testkit.Heap), testkit.Resident()
	fill := func(bags int) {
		for i := range bags {
			bag := b.words.bag(t)
			p, c := bag.NewProducer(), bag.NewConsumer()
			for item := range uint64(20_000) {
				p.Put(item)
			}
			c.Get()
			[]fate{released, dropped}[i%2].befall(p, c)
		}
	}
	testkit.Aside(t, func() { fill(2) })
	base, residentBase := heap.Settled(), resident()
	testkit.Aside(t, func() { fill(max(testkit.Scale(40), 6)) })
	heap.Returns(t, base, 256<<10, "bags were dropped")
	resident.Returns(t, residentBase, 4<<20, "bags were dropped, in resident memory")
}
