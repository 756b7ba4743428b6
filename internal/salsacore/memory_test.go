package salsacore

import (
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/shoal/shoal/internal/topology"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func onOneNodeAndOnTwo(t *testing.T, check func(t *testing.T, nodes int)) {
	for name, nodes := range map[string][]int{"one node": {0}, "two nodes": {0, 1}} {
		t.Run(name, func(t *testing.T) {
			defer topology.Override(nodes, nil, func() int { return 0 })()
			check(t, len(nodes))
		})
	}
}

// take stops at the last item, as a consumer does that knows how many there are.
func take(t *testing.T, c *Consumer[int], n int) {
	t.Helper()
	buf := make([]int, 100)
	for n > 0 {
		got := c.GetBatch(buf[:min(n, len(buf))], true)
		if n -= got; got == 0 {
			t.Fatalf("%d items are missing", n)
		}
	}
}

func TestAnIdleBagKeepsOneChunkAndSaysSo(t *testing.T) {
	onOneNodeAndOnTwo(t, func(t *testing.T, nodes int) {
		for _, chunks := range []int{3, 4, 5, 6, 60, 200} {
			const bags, bookkeeping = 10, 8 << 10
			var handles []any
			var told, most int64
			base := testkit.Gauge(testkit.Heap).Settled()
			testkit.Aside(t, func() {
				for range bags {
					b := newBag(t, Options{})
					c, p := newConsumer(b), newProducer(b)
					items := make([]int, chunks*b.memory.full)
					p.PutBatch(items)
					take(t, c, len(items))
					_, _, bytes := b.Stats()
					told, most, handles = told+int64(bytes), int64(b.memory.fullBytes), append(handles, c, &p)
				}
			})
			if nodes > 1 && int64(chunks)*most > placeAfter {
				most = 256 << 10 // its slab
			}
			held := (testkit.Heap() - base) / bags
			if told /= bags; told > most || held > told+bookkeeping || held < told-bookkeeping {
				t.Errorf("after %d chunks a bag holds %d bytes and tells of %d; want %d", chunks, held, told, most)
			}
			runtime.KeepAlive(handles)
		}
	})
}

func TestAConsumerThatFindsNothingRecyclesWhatItRetired(t *testing.T) {
	b := newBag(t, Options{})
	early, late, p := newConsumer(b), newConsumer(b), newProducer(b)
	putMany(p, 20*b.memory.full)
	take(t, early, 4*b.memory.full) // it retires three chunks, one too few for a scan
	drain(late)
	before := b.bytes()
	if drain(early); b.bytes() != before-3*b.memory.fullBytes {
		t.Errorf("the bag went from %d to %d bytes", before, b.bytes())
	}
}

func TestASwingingBacklogReusesItsBlocks(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // a collection takes the idle ones
	onOneNodeAndOnTwo(t, func(t *testing.T, _ int) {
		b := newBag(t, Options{})
		c, p := newConsumer(b), newProducer(b)
		items := make([]int, 100*b.memory.full)
		swing := func() (allocated uint64) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			p.PutBatch(items)
			take(t, c, len(items))
			runtime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		for range 3 {
			swing()
		}
		if allocated := swing(); allocated > 5*b.memory.fullBytes {
			t.Errorf("a swing of 100 chunks allocated %d KiB", allocated>>10)
		}
	})
}

func TestOnlyALongFlowIsPlaced(t *testing.T) {
	onOneNodeAndOnTwo(t, func(t *testing.T, nodes int) {
		b := newBag(t, Options{})
		c, p := newConsumer(b), newProducer(b)
		items := make([]int, b.memory.full)
		for passed := uint64(0); passed < 2*placeAfter; passed += b.memory.fullBytes {
			p.PutBatch(items)
			take(t, c, len(items))
			placed := c.chunk.block != nil && c.chunk.block.placed != nil
			if early, late := passed < placeAfter/2, passed > placeAfter*3/2; early && placed || late && placed != (nodes > 1) {
				t.Fatalf("after %d KiB, whether a chunk is placed: %v", passed>>10, placed)
			}
		}
	})
}
