package dtree

import "github.com/shoal/shoal/atomics"

// A tree is the toggle bits of the producers, or of the consumers.
//
// The paper walks the whole height, then takes the leaf modulo the size of a group, which discards what the last levels
// said. Those are left out here: a tree is only as deep as a group needs.
type tree struct {
	groups int // a power of two, no less than the Ps at the time of New unless the leaves are fewer
	depth  int // a group has 2^depth leaves
	// levels holds the shared bits of each level, node after node. It is nil if handles have their own.
	levels [][]toggle
	active *census
	_      atomics.Pad
	// numbered counts the handles of this side that have ever been active. Each adds one.
	numbered atomics.Word
	_        atomics.Pad
}

// A toggle is the lowest bit of a count to which every passing caller adds one.
type toggle struct {
	passed atomics.Word
	_      atomics.Pad
}

func newTree(groups, depth int, localBits bool, active *census) *tree {
	t := &tree{groups: groups, depth: depth, active: active}
	if !localBits {
		t.levels = make([][]toggle, depth)
		for level := range t.levels {
			t.levels[level] = make([]toggle, t.width(level)<<level)
		}
	}
	return t
}

// width returns the number of bits in each node of a level.
func (t *tree) width(level int) int { return max(t.groups>>level, 1) }

// flipRoot flips a group's bit in the root, and returns what it was. That bit serves one P, so it needs no locked
// instruction. A flip that is lost all the same leaves one leaf an item ahead of another.
func (t *tree) flipRoot(group int) int {
	passed := &t.levels[0][group].passed
	before := passed.Load()
	passed.StoreRelaxed(before + 1)
	return int(before & 1)
}

// descend flips the shared bits on one way down, and returns the leaf within the group. Level d decides bit d of the
// result, so successive callers get successive leaves.
func (t *tree) descend(group int) (leaf int) {
	if t.depth == 0 {
		return 0
	}
	leaf = t.flipRoot(group)
	for level := 1; level < t.depth; level++ {
		width := t.width(level)
		before := t.levels[level][leaf*width+group&(width-1)].passed.Add(1) - 1
		leaf |= int(before&1) << level
	}
	return leaf
}

// descendLocal is descend for a handle's own bits, which need no storage. After n walks a node of level d has been
// passed n>>d times when it is reached again, so its bit is bit d of n, inverted if it started as 1.
func (t *tree) descendLocal(number, walks uint) int { return int((number ^ walks) & (1<<t.depth - 1)) }

// inGroupOf returns the leaf that has the same place in member's group as leaf has in its own.
func (t *tree) inGroupOf(member, leaf int) int { return member>>t.depth<<t.depth | leaf&(1<<t.depth-1) }
