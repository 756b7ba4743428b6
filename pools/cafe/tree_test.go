package cafe

import (
	"math"
	"math/rand/v2"
	"testing"
)

// fillUntilFailure returns how many items a new tree took before its first put failed.
func fillUntilFailure(t *tree[int], s shape, random *rand.PCG) (items int) {
	for t.put(items, s, random) {
		items++
	}
	return items
}

func TestPutFailsOnlyInADenseTree(t *testing.T) {
	random := rand.NewPCG(1, 2)
	for _, height := range []int{6, 10, 13} {
		for _, trials := range []int{1, 4, defaultTrials} {
			bound := math.Exp2(float64(height*(trials+2)) / float64(trials+3))
			least := math.MaxInt
			for range 10 {
				least = min(least, fillUntilFailure(newTree[int](0), shape{height, trials}, random))
			}
			t.Logf("height %d, %d trials: at least %d items, against a bound of %.0f", height, trials, least, bound)
			if float64(least) < bound {
				t.Errorf("height %d, %d trials: a put failed at %d items, below %.0f", height, trials, least, bound)
			}
		}
	}
}

func TestLevelsAreAllocatedAsTheyAreUsed(t *testing.T) {
	tr, random := newTree[int](0), rand.NewPCG(3, 4)
	for items := 1; items <= 10_000; items++ {
		tr.put(items, shape{23, defaultTrials}, random)
		if nodes := 1<<len(*tr.levels.Load()) - 1; nodes > 5*items {
			t.Fatalf("%d nodes are allocated for %d items", nodes, items)
		}
	}
}

func TestPresenceBitsAreExactWhileNoCallIsInProgress(t *testing.T) {
	tr, random := newTree[int](0), rand.NewPCG(5, 6)
	for step := range 600 {
		if random.Uint64()%600 > uint64(step) {
			tr.put(step, shape{7, 4}, random)
		} else {
			tr.take(random)
		}
		for depth, l := range *tr.levels.Load() {
			for i := range l.nodes {
				n := &l.nodes[i]
				want := n.is(full) || !tr.childless(place{depth, uint(i)})
				if n.is(present) != want || n.is(pendings) {
					t.Fatalf("step %d: node %d of level %d is in state %#x", step, i, depth, n.state.Load())
				}
			}
		}
	}
}

// The first race of the thesis's chapter 4: a producer passes a node just after a consumer has seen no child marked.
func TestAProducerDefeatsAPendingConsumer(t *testing.T) {
	tr, random := newTree[int](0), rand.NewPCG(7, 8)
	tr.put(1, shape{1, 1}, random)
	root := &tr.root[0]
	root.claim()
	looks := 0
	cleared := root.unmark(func() bool {
		childless := tr.childless(place{})
		if looks++; looks == 1 {
			tr.put(2, shape{1, 1}, random)
		}
		return childless
	})
	if item, ok := tr.take(random); cleared || !ok || item != 2 {
		t.Errorf("the root was cleared: %t; take returned %d, %t", cleared, item, ok)
	}
}

func TestAFatherIsTriedAtMostTwice(t *testing.T) {
	var n node
	n.state.Store(dirty | present)
	tries := 0
	cleared := n.unmark(func() bool {
		tries++
		n.mark()
		return true
	})
	if cleared || tries != 2 || n.is(pendings) {
		t.Errorf("cleared: %t after %d tries, in state %#x", cleared, tries, n.state.Load())
	}
}

func TestAnItemThatIsTakenGetsNoTrail(t *testing.T) {
	tr, random := newTree[int](0), rand.NewPCG(9, 10)
	tr.put(1, shape{1, 1}, random)
	tr.take(random)
	tr.grow(tr.levels.Load())
	levels, leaf := *tr.levels.Load(), place{1, 0}
	nodeAt(levels, leaf).reserve()
	nodeAt(levels, leaf).publish()
	nodeAt(levels, leaf).claim()
	before := tr.root[0].state.Load()
	if markAncestors(levels, leaf); tr.root[0].state.Load() != before {
		t.Error("the root was written for an item that is gone")
	}
}
