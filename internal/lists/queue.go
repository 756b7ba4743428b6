package lists

import (
	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/atomics"
)

// A node belongs to a queue.
type node[T any] struct {
	// next goes from nil to the following node by a push, and back when the node is recycled. Its tag stops a stalled
	// push from linking to a node that is last again, perhaps in another queue.
	next atomics.Tagged[node[T]]
	// full is set by the push that fills the node, and cleared by the pop that has emptied it.
	full atomics.Word
	// soon is the node that the pusher expected to use lookahead pushes later. Like item, it is the owner's.
	soon *node[T]
	item cell[T]
}

// A queue is that of Michael and Scott, "Simple, Fast, and Practical Non-Blocking and Blocking Concurrent Queue
// Algorithms", with two changes.
//
// A push takes effect when tail moves to its node, rather than when the node is linked. The tags of tail and head then
// count the pushes and the pops, which gives the length, and tells an empty queue without a look at any node.
//
// A pop reads its item after it has moved head, rather than before. So no loser reads a node that is being refilled,
// and the winner can clear the item out of what is now the dummy.
type queue[T any] struct {
	_ atomics.Pad // a method's nil check reads the first word, so neither end may lie there
	// head is the dummy, the node before the oldest item. Pops move it, never past tail.
	head atomics.Tagged[node[T]]
	// pushed is a tag that tail once had. Pops write it, so that they need not take tail's cache line each time.
	pushed atomics.Word
	_      atomics.Pad
	// tail is the last node, or the one before it while a push is half done. Pushes move it.
	tail atomics.Tagged[node[T]]
	_    atomics.Pad
}

func newQueue[T any]() *queue[T] {
	q, dummy := new(queue[T]), new(node[T])
	q.head.Store(dummy)
	q.tail.Store(dummy)
	return q
}

func (q *queue[T]) Push(item T, spares *Spares[T]) {
	n := spares.nodes.get()
	n.item.fill(item)
	n.soon = spares.nodes.peek(lookahead)
	n.full.StoreRelaxed(1) // linking publishes it
	for wait := backoff(0); ; wait.pause(&spares.Clashes) {
		last, pushes := q.tail.Load()
		next, tag := last.next.Load()
		if _, now := q.tail.Load(); now != pushes {
			continue // last may have been recycled before its next was read
		}
		if next != nil {
			q.tail.CompareAndSwap(last, pushes, next) // finish another's push
		} else if last.next.CompareAndSwap(nil, tag, n) {
			q.tail.CompareAndSwap(last, pushes, n) // fails only if another push has done it
			return
		}
	}
}

func (q *queue[T]) Pop(spares *Spares[T]) (item T, ok bool) {
	for wait := backoff(0); ; wait.pause(&spares.Clashes) {
		dummy, pops := q.head.Load()
		if q.pushed.Load() <= pops {
			_, pushes := q.tail.Load()
			if pushes == pops {
				return item, false
			}
			if pushes-pops < shortList && spares.fallBack(q) {
				_, pushes = q.tail.Load()
			}
			q.pushed.StoreRelease(pushes)
		}
		first, _ := dummy.next.Load()
		if !q.head.CompareAndSwap(dummy, pops, first) {
			continue
		}
		if q.pushed.Load() > pops+lookahead { // or the pusher still needs that node
			asm.PrefetchWrite(first.soon)
		}
		item, first.soon = first.item.take(), nil
		first.full.StoreRelease(0)
		// If the pop before ours has yet to take its item out of the old dummy, leave that node to the collector.
		if dummy.full.Load() == 0 {
			dummy.next.Clear()
			spares.nodes.put(dummy)
		}
		return item, true
	}
}

// Both tags start at 1, from newQueue.

func (q *queue[T]) Pushes() uint64 {
	_, tag := q.tail.Load()
	return tag - 1
}

func (q *queue[T]) Pops() uint64 {
	_, tag := q.head.Load()
	return tag - 1
}

func (q *queue[T]) Len() int {
	_, pops := q.head.Load()
	_, pushes := q.tail.Load()
	return int(pushes - pops)
}

func (q *queue[T]) Probe() (version uint64, empty bool) {
	_, pops := q.head.Load() // first, so that equal counts were equal when tail was read
	_, pushes := q.tail.Load()
	return pushes, pushes == pops
}
