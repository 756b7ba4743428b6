package stmbench

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// A tree maps keys to values. It is a treap whose priorities are mix(key), so it stays balanced without rotations.
type tree[X, V any, P nodeVariable[X, V]] struct {
	top V // its left child is the root
}

// beforeAll leads from top to the root.
const beforeAll = -1

// find returns the variable that holds a key, and its node, or nil.
func (t *tree[X, V, P]) find(tx X, key int32) (*V, node[V]) {
	for _, at := P(&t.top).toward(tx, beforeAll); at != nil; {
		here, child := P(at).toward(tx, key)
		if here == key {
			return at, P(at).Get(tx)
		}
		at = child
	}
	return nil, node[V]{}
}

// add adds delta to the value of a key that is in the tree.
func (t *tree[X, V, P]) add(tx X, key, delta int32) {
	at, n := t.find(tx, key)
	n.value += delta
	P(at).Set(tx, n)
}

// A link is one of the two children of a node.
type link[V any] struct {
	parent *V
	right  bool
}

// descend returns the link under which a key is or belongs, and the subtree that hangs there.
func (t *tree[X, V, P]) descend(tx X, key int32) (link[V], *V) {
	l := link[V]{parent: &t.top}
	_, at := P(&t.top).toward(tx, beforeAll)
	for at != nil {
		here, child := P(at).toward(tx, key)
		if mix(here) <= mix(key) {
			break
		}
		l, at = link[V]{at, key > here}, child
	}
	return l, at
}

func (t *tree[X, V, P]) hang(tx X, l link[V], child *V) {
	n := P(l.parent).Get(tx)
	if l.right {
		n.right = child
	} else {
		n.left = child
	}
	P(l.parent).Set(tx, n)
}

// insert adds a key that is not in the tree.
func (t *tree[X, V, P]) insert(tx X, key, value int32) {
	l, below := t.descend(tx, key)
	left, right := t.split(tx, below, key)
	fresh := new(V)
	P(fresh).Set(tx, node[V]{left, right, key, value})
	t.hang(tx, l, fresh)
}

// remove takes a key out, and returns its value if it was there.
func (t *tree[X, V, P]) remove(tx X, key int32) (value int32, found bool) {
	l, at := t.descend(tx, key)
	if at == nil {
		return 0, false
	}
	n := P(at).Get(tx)
	if n.key != key {
		return 0, false
	}
	t.hang(tx, l, t.join(tx, n.left, n.right))
	return n.value, true
}

func (t *tree[X, V, P]) split(tx X, at *V, key int32) (less, greater *V) {
	if at == nil {
		return nil, nil
	}
	n := P(at).Get(tx)
	if n.key < key {
		less = at
		n.right, greater = t.split(tx, n.right, key)
	} else {
		greater = at
		less, n.left = t.split(tx, n.left, key)
	}
	P(at).Set(tx, n)
	return less, greater
}

func (t *tree[X, V, P]) join(tx X, less, greater *V) *V {
	if less == nil || greater == nil {
		return cmp.Or(less, greater)
	}
	l, g := P(less).Get(tx), P(greater).Get(tx)
	if mix(l.key) > mix(g.key) {
		l.right = t.join(tx, l.right, greater)
		P(less).Set(tx, l)
		return less
	}
	g.left = t.join(tx, less, g.left)
	P(greater).Set(tx, g)
	return greater
}

// fill gives an empty tree the keys 0 to n-1. The nodes lie in memory as if the keys had come in random order.
func (t *tree[X, V, P]) fill(run runner[X], n int, value int32, random *rand.Rand) {
	vars, place := make([]V, n), random.Perm(n)
	nodes := make([]node[V], n) // by place
	var spine []int32           // the path from the root to the greatest key so far
	for key := range int32(n) {
		var left *V
		for len(spine) > 0 && mix(spine[len(spine)-1]) < mix(key) {
			left, spine = &vars[place[spine[len(spine)-1]]], spine[:len(spine)-1]
		}
		nodes[place[key]] = node[V]{left: left, key: key, value: value}
		if len(spine) > 0 {
			nodes[place[spine[len(spine)-1]]].right = &vars[place[key]]
		}
		spine = append(spine, key)
	}
	for first := 0; first < n; first += batch {
		run.must(func(tx X) error {
			for i := first; i < min(first+batch, n); i++ {
				P(&vars[i]).Set(tx, nodes[i])
			}
			return nil
		})
	}
	run.must(func(tx X) error {
		t.hang(tx, link[V]{parent: &t.top}, &vars[place[spine[0]]])
		return nil
	})
}

// batch is how many nodes one transaction fills or visits.
const batch = 64

// walk visits each key and its value, while nobody changes the tree.
func (t *tree[X, V, P]) walk(run runner[X], visit func(key, value int32)) {
	// Reading a level in batches lets the cache misses overlap.
	var nodes []node[V]
	for level, top := []*V{&t.top}, true; len(level) > 0; top = false {
		var next []*V
		for some := range slices.Chunk(level, batch) {
			run.must(func(tx X) error {
				nodes = nodes[:0]
				for _, at := range some {
					nodes = append(nodes, P(at).Get(tx))
				}
				return nil
			})
			for _, n := range nodes {
				if !top {
					visit(n.key, n.value)
				}
				next = append(next, n.left, n.right)
			}
		}
		level = slices.DeleteFunc(next, func(at *V) bool { return at == nil })
	}
}
