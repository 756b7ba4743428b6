package lists

import (
	"github.com/shoal/shoal/atomics"
)

// A queue is that of Michael and Scott, "Simple, Fast, and Practical Non-Blocking and Blocking Concurrent Queue
// Algorithms", with a block for each node.
//
// Every block but the last is sealed, and every block but the first holds an item. So a push that succeeds in a block
// has added to the last, and a pop has taken from the first.
type queue[T any] struct {
	index int // in its array; never changes
	_     atomics.Pad
	// head is the first block. Pops move it, never past tail, once that block is sealed and empty.
	head end[T]
	_    atomics.Pad
	// tail is the last block, or the one before it while a push is half done.
	tail end[T]
	_    atomics.Pad
}

func newQueue[T any](index int) *queue[T] {
	q, dummy := &queue[T]{index: index}, new(block[T])
	q.head.Store(dummy)
	q.tail.Store(dummy)
	return q
}

func (q *queue[T]) Push(item T, local *Local[T]) {
	v := &local.pushed[q.index%ClaimedLists]
	v.withdraw()
	for !q.tryPush(item, v, local) {
		local.backOff()
	}
}

// tryPush reports false if it loses a race with another push.
func (q *queue[T]) tryPush(item T, v *visit[T], local *Local[T]) bool {
	for {
		last, tag, s := q.tail.look()
		if !last.grants(s, s.cursor()) {
			if last.seal(s) {
				return q.extend(last, tag, item, v, local)
			}
		} else if next := s.overridden().claiming(s.cursor()); last.change(s, next) {
			if local.claiming {
				prefetch(last.slots[s.cursor():], local.depot.perLine)
			}
			v.record(q.index, nil, last, next)
			return v.publish(item, local.Mark, local.claiming)
		}
		if last.load().version() != s.version() {
			return false
		}
	}
}

// extend links a new block with the item behind last, which is sealed and was the tail at the given tag.
func (q *queue[T]) extend(last *block[T], tag uint64, item T, v *visit[T], local *Local[T]) bool {
	next, nextTag := last.next.Load()
	if _, now := q.tail.Load(); now != tag {
		return false // last may have been recycled before its next was read
	}
	if next != nil {
		q.tail.CompareAndSwap(last, tag, next) // finish another's push
		return false
	}
	b := local.newBlock()
	s := b.start(item, local.Mark, local.claiming)
	if !last.next.CompareAndSwap(nil, nextTag, b) {
		local.abandon(b)
		return false
	}
	q.tail.CompareAndSwap(last, tag, b) // fails only if another call has done it
	v.record(q.index, nil, b, s)
	local.linked()
	return true
}

func (q *queue[T]) Pop(local *Local[T]) (item T, ok bool) {
	v := &local.popped[q.index%ClaimedLists]
	for fellBack := false; ; {
		first, tag, s := q.head.look()
		switch {
		case s.present() == 0:
			if !s.is(sealed) || !q.advance(first, tag, local) {
				return item, false
			}
		case !fellBack && s.is(claimed) && v.pushedSince(first, s) && local.fallBack(q):
			fellBack = true
		case first.change(s, s&(s-1)):
			if v.block != first {
				local.progressed()
				v.prefetch(first, s, local.depot.perLine)
			}
			v.record(q.index, nil, first, s&(s-1))
			item, local.Mark = first.slots[s.oldest()].take()
			return item, true
		default:
			local.backOff()
		}
	}
}

// advance moves head on from first, which is sealed and empty. It reports false if the queue was empty.
func (q *queue[T]) advance(first *block[T], tag uint64, local *Local[T]) bool {
	next, _ := first.next.Load()
	if _, now := q.head.Load(); now != tag {
		return true // first may have been recycled before its next was read
	}
	if next == nil {
		return false
	}
	if next.following() == nil { // or a push has found tail at next
		q.tail.CompareAndSwap(first, tag, next) // both tags count the blocks so far
	}
	if q.head.CompareAndSwap(first, tag, next) {
		first.next.Clear()
		local.retire(first)
	}
	return true
}

func (q *queue[T]) Probe() (version uint64, empty bool) {
	first, tag, s := q.head.look()
	if empty = s.present() == 0; empty && s.is(sealed) {
		next, _ := first.next.Load()
		_, now := q.head.Load()
		empty = next == nil && now == tag
	}
	return listVersion(tag, s), empty
}

// position numbers the slots of all the blocks that the queue has had. The first with any has tag 2.
func position[T any](b *block[T], tag uint64, slot int) uint64 {
	return (tag-2)*uint64(len(b.slots)) + uint64(slot)
}

func (q *queue[T]) Pushes() uint64 {
	last, tag, s := q.tail.look()
	return position(last, tag, s.used())
}

func (q *queue[T]) Pops() uint64 {
	first, tag, s := q.head.look()
	return position(first, tag, min(s.oldest(), s.used()))
}

func (q *queue[T]) Len() int {
	pops := q.Pops()
	return int(max(q.Pushes(), pops) - pops)
}

func (q *queue[T]) Due() (mark uint64, ok bool) {
	first, _, s := q.head.look()
	if s.present() != 0 {
		return first.slots[s.oldest()].mark()
	}
	if next, _ := first.next.Load(); next != nil {
		return next.slots[0].mark()
	}
	return 0, false
}
