package cafe

import "github.com/shoal/shoal/atomics"

// The state of a node. The thesis keeps a subtree's presence bit and its version in the father. Here they lie in the
// subtree's own top node, beside its pending count, so that one load sees all three.
const (
	dirty   = 1 << 0 // a producer has reserved the node, for good
	full    = 1 << 1 // the node holds an item
	present = 1 << 2 // the node, or one beneath it, may hold an item

	// The pending count is the number of consumers that may be about to clear present.
	onePending = 1 << 3
	pendings   = oneVersion - onePending

	// The version counts the writes of present. It cannot wrap: a put writes a node at most once, a consumer only
	// undoes such a write, and a tree takes fewer than 2^24 puts.
	oneVersion = 1 << 34
)

// triesAtFather bounds the attempts to write one presence bit. Whoever beats the second attempt read the node after
// the first began, so it has seen all that the loser had to tell.
const triesAtFather = 2

// A node is a place for one item, used once. The zero node is free.
type node struct {
	// state is written by producers, which set its flags, and by consumers, which clear them.
	state atomics.Word
}

func (n *node) is(flag uint64) bool { return n.state.Load()&flag != 0 }

// reserve makes a free node the caller's. Nobody else writes a free node, since nothing lies beneath it.
func (n *node) reserve() bool { return n.state.CompareAndSwap(0, dirty) }

// publish offers the item that the caller has stored for the node it reserved.
func (n *node) publish() {
	for state := uint64(dirty); !n.state.CompareAndSwap(state, (state|full|present)+oneVersion); {
		state = n.state.Load()
	}
}

// claim reports whether the node's item is now the caller's.
func (n *node) claim() bool {
	for {
		state := n.state.Load()
		if state&full == 0 {
			return false
		}
		if n.state.CompareAndSwap(state, state&^full) {
			return true
		}
	}
}

// marked reports whether present is set and will stay so while a child's is. A pending consumer may have looked at
// the children too early, so its write must first be made to fail.
func (n *node) marked() bool { return n.state.Load()&(present|pendings) == present }

// mark sets present for a producer that has marked a child.
func (n *node) mark() {
	for range triesAtFather {
		if n.write(n.state.Load(), present, 0) {
			return
		}
	}
}

// unmark clears present, and reports whether it did. childless looks at the presence bits of the children.
func (n *node) unmark(childless func() bool) bool {
	state := n.state.Add(onePending) // must precede the look at the children, or a producer could pass unnoticed
	for range triesAtFather {
		if state&(full|present) != present || !childless() {
			break
		}
		if n.write(state, 0, onePending) {
			return true
		}
		state = n.state.Load()
	}
	n.state.Add(^uint64(onePending - 1))
	return false
}

// write is one try at the presence bit, which also takes leaving off the pending count.
// It fails if the bit has been written since the node was in state seen.
func (n *node) write(seen, presence, leaving uint64) bool {
	for state := seen; state/oneVersion == seen/oneVersion; state = n.state.Load() {
		if n.state.CompareAndSwap(state, (state&^present|presence)+oneVersion-leaving) {
			return true
		}
	}
	return false
}
