package scal

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/lists"
	"github.com/shoal/shoal/internal/sched"
)

// A lockedHeap is a partial of a priority queue. Every unlock is deferred, since compare may panic.
type lockedHeap[T any] struct {
	mu sched.Mutex // guards heap, and the writes of Counts
	lists.Counts
	heap  heap[T]
	index int // among the partials
	_     atomics.Pad
}

func newHeaps[T any](k int, compare func(a, b T) int) ([]lockedHeap[T], []lists.List[T]) {
	heaps, partials := make([]lockedHeap[T], k), make([]lists.List[T], k)
	for i := range heaps {
		heaps[i].heap.compare, heaps[i].index = compare, i
		partials[i] = &heaps[i]
	}
	return heaps, partials
}

func (h *lockedHeap[T]) Push(item T, local *lists.Local[T]) {
	h.lock(local)
	h.pushAndUnlock(item)
}

func (h *lockedHeap[T]) Pop(local *lists.Local[T]) (item T, ok bool) {
	if h.Len() == 0 {
		return item, false
	}
	h.lock(local)
	defer h.mu.Unlock()
	return h.popLocked()
}

// Due reports nothing: heaps are compared by their items.
func (h *lockedHeap[T]) Due() (uint64, bool) { return 0, false }

// tryPush is Push, unless the heap is busy.
func (h *lockedHeap[T]) tryPush(item T, local *lists.Local[T]) bool {
	locked := h.tryLock(local)
	if locked {
		h.pushAndUnlock(item)
	}
	return locked
}

// tryPop is Pop, but also reports false if the heap is busy.
func (h *lockedHeap[T]) tryPop(local *lists.Local[T]) (item T, ok bool) {
	if !h.tryLock(local) {
		return item, false
	}
	defer h.mu.Unlock()
	return h.popLocked()
}

func (h *lockedHeap[T]) tryLock(local *lists.Local[T]) bool {
	locked := h.mu.TryLock()
	if !locked {
		local.Clashes++
	}
	return locked
}

func (h *lockedHeap[T]) lock(local *lists.Local[T]) {
	if !h.tryLock(local) {
		h.mu.Lock()
	}
}

func (h *lockedHeap[T]) pushAndUnlock(item T) {
	defer h.mu.Unlock()
	h.heap.push(item)
	h.Pushed()
}

func (h *lockedHeap[T]) popLocked() (item T, ok bool) {
	if len(h.heap.items) == 0 {
		return item, false
	}
	item = h.heap.pop()
	h.Popped()
	return item, true
}

// leads reports whether h has a lesser item than other has. The caller holds both locks, and neither is empty.
func (h *lockedHeap[T]) leads(other *lockedHeap[T]) bool {
	return h.heap.compare(h.heap.items[0], other.heap.items[0]) < 0
}

// busyTries is how many busy heaps a call passes over before it waits for one.
const busyTries = 4

// pushAnywhere is DRandom's put, among the first k heaps. It compares nothing: the least items say nothing about
// where a new one would do least harm, and choosing by them would let some heaps starve.
func (h *handle[T]) pushAnywhere(item T, k int) (at int) {
	for range busyTries {
		if at = h.below(k); h.bag.heaps[at].tryPush(item, &h.local) {
			return at
		}
	}
	at = h.below(k)
	h.bag.heaps[at].Push(item, &h.local)
	return at
}

// popLeast is DRandom's get, among the first k heaps. An item can be read only under its heap's lock, so the best
// heap so far stays locked while the next is looked at. Nobody waits for a second lock, so nobody deadlocks.
func (h *handle[T]) popLeast(k int) (item T, at int, ok bool) {
	var best, rival *lockedHeap[T]
	defer func() { best.unlockIfAny(); rival.unlockIfAny() }()
	span := h.bag.span
	if span != nil { // as in mostDue, but a consumer that has been away must not miss where the least items are now
		best = &h.bag.heaps[span.lead.Load()]
		if best.lock(&h.local); len(best.heap.items) == 0 {
			best.mu.Unlock()
			best = nil
		}
	}
	for choices, busy := h.bag.choices, 0; choices > 0 && busy < busyTries; choices-- {
		at = h.below(k)
		next := &h.bag.heaps[at]
		if next == best || next.Len() == 0 {
			continue
		}
		if !next.tryLock(&h.local) {
			choices, busy = choices+1, busy+1
			continue
		}
		if rival = next; len(rival.heap.items) > 0 && (best == nil || rival.leads(best)) {
			best, rival = rival, best
		}
		rival.unlockIfAny()
		rival = nil
	}
	if best != nil {
		item, ok = best.popLocked()
		if at = best.index; span != nil {
			span.follow(at)
		}
	}
	return item, at, ok
}

func (h *lockedHeap[T]) unlockIfAny() {
	if h != nil {
		h.mu.Unlock()
	}
}
