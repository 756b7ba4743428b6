package cafe

import (
	"math/rand/v2"
	"slices"

	"github.com/shoal/shoal/atomics"
)

// A shape is what the trees of a bag have in common.
type shape struct {
	height int // the depth of the last level
	trials int // tries at the deepest level before a tree grows, or is given up
}

// A tree is the thesis's TreeContainer: a bag of bounded size whose put may fail.
type tree[T any] struct {
	number uint64 // the tree's place in its list
	// next is set once, by anyone who is done with this tree.
	next atomics.Pointer[tree[T]]
	// levels holds the levels allocated so far. Any producer replaces it with a longer copy.
	levels atomics.Pointer[[]level[T]]
	root   [1]node
}

// A place names a node of a tree.
type place struct {
	depth int
	index uint
}

func (p place) father() place { return place{p.depth - 1, p.index / 2} }

func nodeAt[T any](levels []level[T], p place) *node { return &levels[p.depth].nodes[p.index] }

func newTree[T any](number uint64) *tree[T] {
	t := &tree[T]{number: number}
	t.levels.Store(&[]level[T]{newLevel[T](t.root[:])})
	return t
}

// hasItems reports false only if every item whose put has returned is taken.
func (t *tree[T]) hasItems() bool { return t.root[0].is(present) }

// put adds item, unless the tree is too crowded.
func (t *tree[T]) put(item T, s shape, random *rand.PCG) bool {
	for {
		current := t.levels.Load()
		levels := *current
		if p, ok := reserveAny(levels, s.trials, random); ok {
			fill(levels, p, item)
			return true
		}
		if len(levels) > s.height {
			return false
		}
		t.grow(current)
	}
}

// grow adds a level beneath current, unless somebody else has.
func (t *tree[T]) grow(current *[]level[T]) {
	if t.levels.Load() == current {
		longer := append(slices.Clip(*current), newLevel[T](make([]node, 1<<len(*current))))
		t.levels.CompareAndSwap(current, &longer)
	}
}

// reserveAny tries one random node of the last level but one, then up to trials of the last. The thesis starts at
// the root, but a tree that has grown is known to be crowded up there, and reserveAbove fills the gaps.
func reserveAny[T any](levels []level[T], trials int, random *rand.PCG) (place, bool) {
	last := len(levels) - 1
	if last == 0 {
		return place{}, nodeAt(levels, place{}).reserve()
	}
	depth := last - 1
	for range 1 + trials {
		if p, ok := reserveAbove(levels, place{depth, uint(random.Uint64()) & (1<<depth - 1)}); ok {
			return p, true
		}
		depth = last
	}
	return place{}, false
}

// reserveAbove reserves the highest free node on the way from p to the root. So a dirty node has a dirty father.
func reserveAbove[T any](levels []level[T], p place) (place, bool) {
	if nodeAt(levels, p).is(dirty) {
		return p, false
	}
	for p.depth > 0 && !nodeAt(levels, p.father()).is(dirty) {
		p = p.father()
	}
	return p, nodeAt(levels, p).reserve()
}

// fill offers item at p, which the caller has reserved.
func fill[T any](levels []level[T], p place, item T) {
	levels[p.depth].store(p.index, item)
	nodeAt(levels, p).publish()
	markAncestors(levels, p)
}

// markAncestors lays a trail of presence bits from the root to the item at p. It cannot stop at a bit that is set
// already: the producer that set it may not have reached the root.
func markAncestors[T any](levels []level[T], p place) {
	own := nodeAt(levels, p)
	for p.depth > 0 {
		p = p.father()
		if n := nodeAt(levels, p); !n.marked() {
			if !own.is(full) {
				return // elimination: the item is taken, and needs no trail
			}
			n.mark()
		}
	}
}

// take removes an item. It reports false only after hasItems has.
func (t *tree[T]) take(random *rand.PCG) (item T, ok bool) {
	for !ok && t.hasItems() {
		levels := *t.levels.Load()
		p := followTrail(levels, random.Uint64())
		if ok = nodeAt(levels, p).claim(); ok {
			item = levels[p.depth].remove(p.index)
		}
		t.unmarkFrom(p) // also at a dead end, since whoever left it may have stalled
	}
	return item, ok
}

// followTrail walks down along presence bits to the first item, or to a dead end. At a fork it tosses one of coins.
func followTrail[T any](levels []level[T], coins uint64) (p place) {
	for state := nodeAt(levels, p).state.Load(); state&full == 0 && p.depth+1 < len(levels); coins >>= 1 {
		nodes, child := levels[p.depth+1].nodes, 2*p.index+uint(coins&1)
		if state = nodes[child].state.Load(); state&present == 0 {
			child ^= 1
			if state = nodes[child].state.Load(); state&present == 0 {
				break
			}
		}
		p = place{p.depth + 1, child}
	}
	return p
}

// unmarkFrom clears presence bits from p upwards. It stops at a subtree that has items, also new ones: that is
// elimination on the consumer's side.
func (t *tree[T]) unmarkFrom(p place) {
	levels := *t.levels.Load()
	for ; p.depth >= 0; p = p.father() {
		n := nodeAt(levels, p)
		if n.is(full) || !t.childless(p) || !n.unmark(func() bool { return t.childless(p) }) {
			return
		}
	}
}

// childless reports whether neither child of p has its presence bit set.
func (t *tree[T]) childless(p place) bool {
	levels := *t.levels.Load() // anew, since the children's level may have just been added
	if p.depth+1 == len(levels) {
		return true
	}
	nodes := levels[p.depth+1].nodes
	return (nodes[2*p.index].state.Load()|nodes[2*p.index+1].state.Load())&present == 0
}
