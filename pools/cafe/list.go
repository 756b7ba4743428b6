package cafe

import (
	"math/rand/v2"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// keptLevels returns how many levels a drained tree may have and still be filled further. A deeper one is replaced,
// which gives its memory back and keeps the trails short while there is little backlog.
func keptLevels() int { return sched.Scale(8, 2) }

// patience returns how many empty trees consumers walk over, rather than move the window under a late producer.
// The thesis has no limit, so there a producer that stalls makes every get slower and slower.
func patience() int { return sched.Scale(8, 1) }

// A list is a queue of trees, and one partition of a bag.
type list[T any] struct {
	// fillTree, the thesis's PT, is where producers put. Anyone moves it, and only forwards.
	fillTree atomics.Pointer[tree[T]]
	_        atomics.Pad
	// window, the thesis's GT, is where consumers start. They move it forwards, and late producers move it back.
	window atomics.Pointer[window[T]]
	// lateProducers counts the producers that are moving window back. Each adds and removes itself.
	lateProducers atomics.Word
	_             atomics.Pad
}

// A window never changes. It passes a tree in two moves, each made by a consumer that found the tree empty: the
// first tells producers that they are late, and the second follows a look for the items of those that were not told.
type window[T any] struct {
	oldest  *tree[T] // consumers start here
	current uint64   // a producer in a tree with a lower number is late; that of oldest, or one more
	moves   uint64   // how many windows the list had before
}

func (w *window[T]) forwards() *window[T] {
	if w.current == w.oldest.number {
		return &window[T]{w.oldest, w.current + 1, w.moves + 1}
	}
	return &window[T]{w.oldest.next.Load(), w.current, w.moves + 1}
}

func (l *list[T]) init() {
	first := newTree[T](0)
	l.fillTree.Store(first)
	l.window.Store(&window[T]{oldest: first})
}

func (l *list[T]) put(item T, s shape, random *rand.PCG) {
	t := l.fillTree.Load()
	for !t.put(item, s, random) {
		l.fillAfter(t)
		t = l.fillTree.Load()
	}
	if l.window.Load().current > t.number {
		l.moveBack(t)
	}
}

// fillAfter moves the producers on from t, unless they have left it already.
func (l *list[T]) fillAfter(t *tree[T]) {
	if t.next.Load() == nil {
		t.next.CompareAndSwap(nil, newTree[T](t.number+1))
	}
	l.fillTree.CompareAndSwap(t, t.next.Load())
}

// moveBack brings the consumers back to t, in which the caller has put an item.
func (l *list[T]) moveBack(t *tree[T]) {
	l.lateProducers.Add(1)
	for {
		w := l.window.Load()
		if w.current <= t.number || l.window.CompareAndSwap(w, &window[T]{t, t.number, w.moves + 1}) {
			break
		}
	}
	l.lateProducers.Add(^uint64(0))
}

// take removes an item from the oldest tree that has one. That it finds none does not prove the list empty.
func (l *list[T]) take(random *rand.PCG) (item T, ok bool) {
	for {
		// The fill tree is read first and bounds the walk. An item in a later tree could be too young to overtake
		// one that a late producer puts behind the walk.
		last, w := l.fillTree.Load(), l.window.Load()
		for t, passed := w.oldest, 0; t.number <= last.number; t, passed = t.next.Load(), passed+1 {
			if item, ok = t.take(random); ok || t == last {
				if !t.hasItems() {
					l.dropDrained()
				}
				return item, ok
			}
			if l.lateProducers.Load() == 0 || passed == patience() {
				l.window.CompareAndSwap(w, w.forwards())
				break
			}
		}
	}
}

// dropDrained lets go of the empty trees at the head of the list. It is not left to the next get, which may never come.
func (l *list[T]) dropDrained() {
	for {
		w := l.window.Load()
		switch t := w.oldest; {
		case t.hasItems() || l.lateProducers.Load() != 0:
			return
		case t != l.fillTree.Load():
			l.window.CompareAndSwap(w, w.forwards())
		case len(*t.levels.Load()) > keptLevels():
			l.fillAfter(t)
		default:
			return
		}
	}
}

// A stamp sums counters that only grow, so two equal stamps show that none changed in between.
type stamp struct {
	moves    uint64 // of windows and fill trees; while it stands still, versions sums over the same trees
	versions uint64 // of roots
}

// stampIfEmpty adds the list to s, unless it sees a tree that may have items.
func (l *list[T]) stampIfEmpty(s *stamp) bool {
	w, last := l.window.Load(), l.fillTree.Load()
	s.moves += w.moves + last.number
	for t := w.oldest; ; t = t.next.Load() {
		root := t.root[0].state.Load()
		if root&present != 0 {
			return false
		}
		s.versions += root / oneVersion
		if t == last {
			return true
		}
	}
}
