package scal

import "github.com/shoal/shoal/internal/sched"

// minShrink is the capacity up to which a heap keeps its array, so that a trickle of items allocates nothing.
const minShrink = 16

// A heap is a binary min-heap for one goroutine at a time. If compare panics, the heap is left as it was.
type heap[T any] struct {
	items   []T
	compare func(a, b T) int
}

func father(i uint) uint { return (i - 1) / 2 }

func (h *heap[T]) push(item T) {
	hole := uint(len(h.items))
	target := h.placeFor(item, hole)
	h.items = append(h.items, item)
	h.insert(item, target, hole)
}

// pop removes the least item of a heap that is not empty. The hole sinks to a leaf, and the last item is put in from
// there. That item usually belongs near the bottom, so this halves the comparisons.
func (h *heap[T]) pop() T {
	var (
		left  = uint(len(h.items) - 1)
		items = h.items[:left]
		least = h.items[0]
		hole  uint
		done  bool
	)
	defer func() {
		if !done {
			h.insert(least, 0, hole)
		}
	}()
	for child := uint(1); child < left; child = 2*child + 1 {
		if child+1 < left && h.compare(items[child+1], items[child]) < 0 {
			child++
		}
		items[hole], hole = items[child], child
	}
	last := h.items[left]
	h.insert(last, h.placeFor(last, hole), hole)
	done = true

	clear(h.items[left:])
	if h.items = items; cap(items) > minShrink && len(items) < cap(items)/4 {
		h.items = append(make([]T, 0, cap(items)/2), items...)
	}
	return least
}

// placeFor returns the index on the way from hole to the root where item belongs.
func (h *heap[T]) placeFor(item T, hole uint) uint {
	for hole > 0 && h.compare(item, h.items[father(hole)]) < 0 {
		hole = father(hole)
	}
	return hole
}

// insert stores item at target, after moving down what lies from there to hole. It compares nothing.
func (h *heap[T]) insert(item T, target, hole uint) {
	items := h.items
	if sched.Simulated {
		sched.Writes(items[:1])
	}
	for ; hole > target; hole = father(hole) {
		items[hole] = items[father(hole)]
	}
	items[target] = item
}
