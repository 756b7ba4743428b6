package salsacore

import (
	"testing"
	"unsafe"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/topology"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func putMany(p *Producer[int], n int) {
	for item := range n {
		p.Put(item)
	}
}

func drain(c *Consumer[int]) (n int) {
	for _, ok := c.Get(); ok; _, ok = c.Get() {
		n++
	}
	return n
}

func TestAThiefRobsAnOwnerThatStallsInsideItsClaim(t *testing.T) {
	if !atomics.AwaitHeavyFence().Ready {
		t.Skip("nobody owns a chunk without a heavy fence")
	}
	b := newBag(t, Options{})
	owner, thief, p := newConsumer(b), newConsumer(b), newProducer(b)
	const total = 2 * testkit.LongRun
	putMany(p, total)
	taken := 0
	for ; owner.next+2 >= len(owner.window); taken++ {
		owner.Get()
	}
	owner.chunk.taken.Store(uint64(owner.next + 1)) // the first half of Claim
	if n := drain(thief); n != total-taken-1 {
		t.Fatalf("the thief got %d items, want all but the owner's %d", n, taken+1)
	}
	if item, ok := owner.Get(); !ok || item != taken {
		t.Fatalf("the owner got %d, %v; want the item that it had announced, %d", item, ok, taken)
	}
	if _, fences, _ := b.Stats(); fences == 0 || drain(owner) != 0 {
		t.Errorf("%d heavy fences, or an item came out again", fences)
	}
}

func TestProducersFollowTheSpareChunks(t *testing.T) {
	for _, options := range []Options{{ChunkSize: 16}, {ChunkSize: 16, NoBalancing: true}} {
		b := newBag(t, options)
		idle, busy, p := newConsumer(b), newConsumer(b), newProducer(b)
		if p.Put(0); p.lane.home != idle.home {
			t.Fatal("the first producer does not start at the first consumer")
		}
		for range 100 {
			putMany(p, 16)
			drain(busy)
		}
		if moved := p.lane.home == busy.home; moved == options.NoBalancing {
			t.Errorf("%+v: the producer moved to the busy consumer: %v", options, moved)
		}
	}
}

func TestHandlesGoByDistance(t *testing.T) {
	here := 0
	defer topology.Override([]int{0, 2, 5}, [][]int{{10, 30, 20}, {30, 10, 20}, {20, 20, 10}}, func() int { return here })()
	b := newBag(t, Options{})
	for _, here = range []int{2, 5} {
		newConsumer(b)
		p := newProducer(b)
		if p.Put(here); p.lane.node.id != here {
			t.Errorf("a producer on node %d passed over the consumer there", here)
		}
	}
	here = 0
	p := newProducer(b)
	if p.Put(5); p.lane.node.id != 5 {
		t.Errorf("a producer on node 0 chose node %d, not the nearest with a consumer", p.lane.node.id)
	}
	thief := newConsumer(b)
	for _, want := range []int{5, 5, 2} {
		if got, _ := thief.Get(); got != want {
			t.Fatalf("a thief on node 0 got an item from node %d, want %d", got, want)
		}
	}
	here = 2
	for range accessListUses {
		thief.Get()
	}
	if thief.home.node.id != 2 {
		t.Errorf("the consumer's home stayed on node %d", thief.home.node.id)
	}
}

func TestSearchesForgetIdleProducers(t *testing.T) {
	b := newBag(t, Options{})
	c := newConsumer(b)
	ps := make([]*Producer[int], 20*b.crowd)
	for i := range ps {
		ps[i] = newProducer(b)
	}
	for round := range 3 {
		for i := range ps {
			ps[i].Put(i)
		}
		if n := drain(c); n != len(ps) {
			t.Fatalf("round %d: got %d items of %d", round, n, len(ps))
		}
		for range 20 {
			c.Get()
		}
		if n := len(c.home.node.lanes.Members()); n > b.crowd {
			t.Fatalf("round %d: a search still visits %d lanes of %d idle producers", round, n, len(ps))
		}
	}
}

func TestAProducerKeepsFewLanes(t *testing.T) {
	b := newBag(t, Options{ChunkSize: 1})
	p := newProducer(b)
	for i := range 10 * maxLanes {
		c := newConsumer(b)
		if p.Put(i); drain(c) != 1 {
			t.Fatalf("consumer %d did not get the item", i)
		}
		c.Release()
	}
	if len(p.lanes) > maxLanes {
		t.Errorf("the producer keeps %d lanes", len(p.lanes))
	}
}

func TestPositionsPassThirtyTwoBits(t *testing.T) {
	b := newBag(t, Options{ChunkSize: 4})
	c, p := newConsumer(b), newProducer(b)
	putMany(p, 4)
	drain(c)
	p.start = 1<<32 - 10
	p.Done.Store(p.start + 4)
	if putMany(p, 20); drain(c) != 20 {
		t.Error("items were lost or repeated")
	}
}

func TestWritersHaveTheirOwnCacheLines(t *testing.T) {
	var l lane[int]
	var h home[int]
	for name, gap := range map[string]uintptr{
		"a lane's header and end":    unsafe.Offsetof(l.end) - unsafe.Offsetof(l.ended),
		"end and head":               unsafe.Offsetof(l.head) - unsafe.Offsetof(l.end),
		"a home's header and spares": unsafe.Offsetof(h.spares) - unsafe.Offsetof(h.closed),
	} {
		if gap < atomics.CacheLine {
			t.Errorf("%s are %d bytes apart", name, gap)
		}
	}
	b := newBag(t, Options{ChunkSize: 1})
	lines := map[uintptr]*chunk[int]{}
	for range 100 {
		ch := b.memory.make(1, &b.nodes[0])
		line := uintptr(unsafe.Pointer(&ch.taken)) / 64
		if lines[line] != nil {
			t.Fatal("two chunks have taken on one line")
		}
		lines[line] = ch
	}
}

func TestProducersLeaveTheirNodeOnlyAfterALongLack(t *testing.T) {
	here := 0
	defer topology.Override([]int{0, 1}, nil, func() int { return here })()
	b := newBag(t, Options{ChunkSize: 16})
	near, p := newConsumer(b), newProducer(b)
	here = 1
	far := newConsumer(b)
	far.home.keepSpare(b.memory.make(16, far.home.node), 1)
	here = 0
	if putMany(p, 16*loyalty); len(p.lanes) != 1 || p.lane.home != near.home {
		t.Error("the producer left its node too soon")
	}
	if p.Put(0); p.lane.home != far.home {
		t.Error("the producer stays with a consumer that takes nothing")
	}
}
