package dtree

import (
	"slices"
	"testing"
	"unsafe"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func spread(counts []int) int { return slices.Max(counts) - slices.Min(counts) }

// Shared bits keep the leaves within one item of each other, and local bits within one for each producer.
func TestLeavesAreEvenlyUsed(t *testing.T) {
	testkit.SetProcs(t, 1) // one group of leaves
	testkit.Property(t, 100, func(rt *rapid.T) {
		cfg := Config{Height: rapid.IntRange(1, 6).Draw(rt, "height"), LocalBits: rapid.Bool().Draw(rt, "local")}
		bag := newBag(t, cfg)
		defer crowd(t, bag)()
		var producers []*Producer[int]
		for range rapid.IntRange(1, 30).Draw(rt, "turns") {
			p := testkit.Pick(rt, &producers, bag.NewProducer)
			for range testkit.Count(rt, 200) {
				p.Put(0)
			}
			p.local.Release() // a claim that is overridden leaves a gap, which Len counts
			if got := spread(lengths(bag)); got > 1 && (!cfg.LocalBits || got > len(producers)) {
				rt.Fatalf("%d producers filled the leaves as %v", len(producers), lengths(bag))
			}
		}
	})
}

func TestTheTallestTreeIsEvenlyUsed(t *testing.T) {
	if testkit.Race || testing.Short() {
		t.Skip("makes 65,536 queues, from one goroutine")
	}
	testkit.SetProcs(t, 1)
	bag := newBag(t, Config{Height: maxHeight})
	crowd(t, bag)
	p, c, items := bag.NewProducer(), bag.NewConsumer(), 1<<maxHeight
	for i := range items {
		p.Put(i)
	}
	if longest := slices.Max(lengths(bag)); longest != 1 {
		t.Errorf("a leaf has %d of %d items", longest, items)
	}
	for range items {
		if _, ok := c.Get(); !ok {
			t.Fatal("false empty")
		}
	}
}

func TestHandlesThatKeepStepUseDifferentLeaves(t *testing.T) {
	testkit.SetProcs(t, 1)
	bag := newBag(t, Config{Height: 3, LocalBits: true})
	crowd(t, bag)
	var producers []*Producer[int]
	for range bag.leaves {
		producers = append(producers, bag.NewProducer())
	}
	for round := range 20 {
		for _, p := range producers {
			p.Put(0)
		}
		if spread(lengths(bag)) != 0 {
			t.Fatalf("after round %d the leaves hold %v", round, lengths(bag))
		}
	}
}

func TestLocalWalksAreThoseOfRealToggleBits(t *testing.T) {
	tr := &tree{depth: 4}
	for number := range uint(40) {
		flipped := map[[2]int]uint{} // by level and node
		for walks := range uint(50) {
			leaf := 0
			for level := range tr.depth {
				node := [2]int{level, leaf}
				leaf |= int(number>>level&1^flipped[node]) << level
				flipped[node] ^= 1
			}
			if got := tr.descendLocal(number, walks); got != leaf {
				t.Fatalf("walk %d of handle %d ends at leaf %d, want %d", walks, number, got, leaf)
			}
		}
	}
}

func TestArraysHalveAtEachLevelAndStillBalance(t *testing.T) {
	const groups, depth = 4, 4
	tr := newTree(groups, depth, false, nil)
	for level, want := range []int{4, 2, 1, 1} {
		if got := len(tr.levels[level]) >> level; got != want {
			t.Errorf("a node of level %d has %d bits, want %d", level, got, want)
		}
	}
	random, exits := testkit.Random(1), make([]int, 1<<depth)
	for range 5000 {
		if exits[tr.descend(random.IntN(groups))]++; spread(exits) > groups {
			t.Fatalf("the exits were taken %v times", exits)
		}
	}
}

func TestSharedWordsHaveCacheLinesOfTheirOwn(t *testing.T) {
	var (
		tr tree
		c  census
	)
	for name, distance := range map[string]uintptr{
		"two toggles":                  unsafe.Sizeof(toggle{}),
		"numbered and the fields":      unsafe.Offsetof(tr.numbered) - unsafe.Offsetof(tr.active),
		"numbered and what follows":    unsafe.Sizeof(tr) - unsafe.Offsetof(tr.numbered),
		"the census and what precedes": unsafe.Offsetof(c.handles) + 8,
		"the census and what follows":  unsafe.Sizeof(c) - unsafe.Offsetof(c.handles),
	} {
		if distance < atomics.CacheLine {
			t.Errorf("%s are %d bytes apart", name, distance)
		}
	}
}
