package stmbench

import (
	"github.com/shoal/shoal/internal/measure/stmbench/locktable"
	"github.com/shoal/shoal/stm"
)

// A node is what one place in a tree holds.
type node[V any] struct {
	left, right *V
	key, value  int32
}

// toward returns the node's key, and its child on the side of the given key.
func (n node[V]) toward(key int32) (int32, *V) {
	child := n.right
	if key < n.key {
		child = n.left
	}
	return n.key, child
}

// A nodeVariable is a pointer to a V that holds a node.
type nodeVariable[X, V any] interface {
	variable[X, V, node[V]]
	// toward is Get(tx).toward(key), but reads no more than it must.
	toward(tx X, key int32) (int32, *V)
}

// A node refers to variables that hold nodes, and only a named type can close that circle.
type (
	shoalNode struct{ stm.Var[node[shoalNode]] }
	tableNode struct{ locktable.Var[node[tableNode]] }
	plainNode struct{ plain[node[plainNode]] }
)

func (n *shoalNode) toward(tx *stm.Tx, key int32) (int32, *shoalNode) { return n.Get(tx).toward(key) }

func (n *tableNode) toward(tx *locktable.Tx, key int32) (int32, *tableNode) {
	return n.Get(tx).toward(key)
}

func (n *plainNode) toward(_ locked, key int32) (int32, *plainNode) { return n.value.toward(key) }

// A wordNode is a node as a word-based transactional memory sees it. It is no larger than a tableNode.
type wordNode struct {
	children [2]locktable.Var[*wordNode]
	pair     locktable.Var[struct{ key, value int32 }]
}

func (w *wordNode) toward(tx *locktable.Tx, key int32) (int32, *wordNode) {
	here, side := w.pair.Get(tx).key, 1
	if key < here {
		side = 0
	}
	return here, w.children[side].Get(tx)
}

func (w *wordNode) Get(tx *locktable.Tx) node[wordNode] {
	pair := w.pair.Get(tx)
	return node[wordNode]{w.children[0].Get(tx), w.children[1].Get(tx), pair.key, pair.value}
}

// Set writes only the words that change, which keeps conflicts and locks as few as they can be.
func (w *wordNode) Set(tx *locktable.Tx, n node[wordNode]) {
	setIfChanged(tx, &w.children[0], n.left)
	setIfChanged(tx, &w.children[1], n.right)
	setIfChanged(tx, &w.pair, struct{ key, value int32 }{n.key, n.value})
}

func setIfChanged[T comparable](tx *locktable.Tx, v *locktable.Var[T], value T) {
	if v.Get(tx) != value {
		v.Set(tx, value)
	}
}
