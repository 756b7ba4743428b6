package cdma

import (
	"slices"
	"sync/atomic"
	"testing"

	"github.com/shoal/shoal/internal/topology"
	"github.com/shoal/shoal/internal/verify/guest"
)

// imagineNodes gives the machine three nodes, whose ids have gaps, at the distances of the guest's.
func imagineNodes(t *testing.T, current func() int) {
	t.Cleanup(topology.Override([]int{0, 2, 5}, [][]int{{10, 20, 30}, {20, 10, 15}, {30, 15, 10}}, current))
}

// wander puts the caller on another node each time it asks.
func wander() func() int {
	var looks atomic.Uint32
	return func() int { return []int{0, 2, 5}[looks.Add(1)%3] }
}

// checkByNode runs a producer and then a consumer on each of three nodes, which on names by position.
func checkByNode(t *testing.T, on func(node int, work func())) {
	const each = 640
	bag := newBag(t, Config{ByNode: true, Period: 1024, Buckets: 6})
	for node := range 3 {
		p := bag.NewProducer() // made elsewhere than it is used
		on(node, func() {
			for range each {
				p.Put(node)
			}
		})
	}
	for node, want := range [][]float64{
		{1, 32.75, 64, 1.5, 32.75, 64},
		{64, 1, 32.75, 64, 1.5, 32.75},
		{64, 17.125, 1, 64, 17.125, 1.5},
	} {
		c, local := bag.NewConsumer(), 0
		on(node, func() {
			for range each {
				if from, ok := c.Get(); ok && from == node {
					local++
				}
			}
		})
		if local < each*9/10 {
			t.Errorf("node %d: only %d of %d items were its own", node, local, each)
		}
		for bucket := range want {
			if got := c.penalty(bucket); got != want[bucket] {
				t.Errorf("node %d: bucket %d costs %v, want %v", node, bucket, got, want[bucket])
			}
		}
	}
}

func TestByNodeKeepsItemsOnTheirNode(t *testing.T) {
	var current int
	imagineNodes(t, func() int { return current })
	checkByNode(t, func(node int, work func()) {
		current = []int{0, 2, 5}[node]
		work()
	})
}

func TestGuestByNodeKeepsItemsOnTheirNode(t *testing.T) {
	guest.Only(t)
	checkByNode(t, func(node int, work func()) { guest.On(t, node, work) })
}

func TestEachNodeDealsItsBucketsInTurn(t *testing.T) {
	var current int
	imagineNodes(t, func() int { return current })
	for buckets, want := range map[int][]int{
		1: {0, 0, 0, 0, 0, 0},
		2: {0, 0, 1, 1, 0, 0},
		4: {0, 3, 1, 1, 2, 2},
		6: {0, 3, 1, 4, 2, 5},
	} {
		bag := newBag(t, Config{ByNode: true, Buckets: buckets})
		var got []int
		for _, current = range []int{0, 0, 2, 2, 5, 5} {
			p := bag.NewProducer()
			p.Put(0)
			got = append(got, p.cursor.bucket)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d buckets were dealt as %v, want %v", buckets, got, want)
		}
	}
	if got := newBag(t, Config{ByNode: true}).Buckets(); got%3 != 0 {
		t.Errorf("%d buckets by default cannot be shared evenly by 3 nodes", got)
	}
}

func TestHandlesFollowTheirGoroutineUntilTuned(t *testing.T) {
	var current int
	imagineNodes(t, func() int { return current })
	bag := newBag(t, Config{ByNode: true, Buckets: 3})
	p, c := bag.NewProducer(), bag.NewConsumer()
	expect := func(node, bucket int) {
		t.Helper()
		current = node
		for range callsPerLook {
			p.Put(0)
			c.Get()
		}
		if p.cursor.bucket != bucket || c.cursor.bucket != bucket {
			t.Errorf("on node %d the buckets are %d and %d, want %d", node, p.cursor.bucket, c.cursor.bucket, bucket)
		}
	}
	expect(2, 1)
	expect(5, 2)
	tune(t, p.Tune(1), c.Tune(1, nil))
	expect(0, 1)

	p, c = bag.NewProducer(), bag.NewConsumer()
	tune(t, p.Tune(0), c.Tune(0, nil)) // before their first call
	expect(5, 0)
}
