package salsacore

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func newBag(t testing.TB, options Options) *Bag[int] {
	t.Helper()
	b, err := New[int](options)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func newProducer(b *Bag[int]) *Producer[int] {
	p := new(Producer[int])
	b.InitProducer(p)
	return p
}

func newConsumer(b *Bag[int]) *Consumer[int] {
	c := new(Consumer[int])
	b.InitConsumer(c)
	return c
}

// paths counts how often the stress test went each way.
type paths struct{ lowPuts, highPuts, lowGets, highGets, recycled atomic.Int64 }

func TestExactlyOnceInBothGears(t *testing.T) {
	heavy := atomics.AwaitHeavyFence().Ready
	for _, size := range []int{1, 2, 3, 7, 64, 0} {
		t.Run(fmt.Sprint("ChunkSize=", size), func(t *testing.T) {
			b := newBag(t, Options{ChunkSize: size})
			var went paths
			for round := range testkit.Scale(6) {
				stress(t, b, 1+round%3, 2+round%2, &went)
			}
			steals, _, bytes := b.Stats()
			if steals == 0 || went.recycled.Load() == 0 || went.lowPuts.Load() == 0 || went.lowGets.Load() == 0 {
				t.Errorf("%d steals, %d recycled chunks, %d puts and %d gets in low gear: want some of each",
					steals, went.recycled.Load(), went.lowPuts.Load(), went.lowGets.Load())
			}
			if (went.highPuts.Load() > 0) != heavy || (went.highGets.Load() > 0) != heavy {
				t.Errorf("%d puts and %d gets in high gear, heavy fence: %v", went.highPuts.Load(), went.highGets.Load(), heavy)
			}
			if bytes != 0 {
				t.Errorf("%d bytes of chunks are left without items or handles", bytes)
			}
		})
	}
}

// stress begins with a backlog that one consumer works on alone, so that everyone is in high gear when the others
// come, however the goroutines are scheduled.
func stress(t *testing.T, b *Bag[int], producers, consumers int, went *paths) {
	const head, each = 3 * testkit.LongRun, 5 * testkit.LongRun
	seen := make([]atomic.Int32, producers*each)
	var left atomic.Int64
	left.Store(int64(len(seen)))
	put := func(p *Producer[int], from, to int) {
		for item := from; item < to; item++ {
			if _, slot := p.Next(); slot == uint64(len(p.items)) && p.lane != nil && p.size == b.memory.full && hasSpare(p.lane.home) {
				went.recycled.Add(1)
			}
			if p.Put(item); p.Gear.Low() {
				went.lowPuts.Add(1)
			} else {
				went.highPuts.Add(1)
			}
		}
	}
	get := func(c *Consumer[int], most int) {
		buf := make([]int, most)
		n := 0
		if item, ok := c.Get(); ok {
			buf[0], n = item, 1+c.GetBatch(buf[1:], false)
		} else {
			runtime.Gosched()
		}
		for _, item := range buf[:n] {
			seen[item].Add(1)
		}
		if left.Add(int64(-n)); c.window != nil {
			went.highGets.Add(1)
		} else {
			went.lowGets.Add(1)
		}
	}

	cs := []*Consumer[int]{newConsumer(b)}
	ps := make([]*Producer[int], producers)
	for i := range ps {
		ps[i] = newProducer(b)
		put(ps[i], i*each, i*each+head)
	}
	for range 2 * testkit.LongRun {
		get(cs[0], 1)
	}
	put(ps[0], head, head+testkit.LongRun)
	for len(cs) < consumers {
		cs = append(cs, newConsumer(b))
	}
	for range 3 {
		get(cs[1], 1)
	}
	testkit.Together(t, producers+consumers, func(i int) {
		switch {
		case i == 0:
			put(ps[0], head+testkit.LongRun, each)
		case i < producers:
			put(ps[i], i*each+head, (i+1)*each)
		default:
			for left.Load() > 0 {
				get(cs[i-producers], 1+(i-producers)%3*2)
			}
		}
	})
	if item, ok := cs[0].Get(); ok {
		t.Fatalf("got %d after all items", item)
	}
	for i := range ps {
		ps[i].Release()
	}
	for _, c := range cs {
		c.Release()
	}
	for item := range seen {
		if n := seen[item].Load(); n != 1 {
			t.Fatalf("item %d came out %d times", item, n)
		}
	}
}

func hasSpare(h *home[int]) bool { return h != nil && h.spares[0].Load() != nil }
