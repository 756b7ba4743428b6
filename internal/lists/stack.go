package lists

import (
	"github.com/shoal/shoal/atomics"
)

// A stack is Treiber's, with a block for each node.
//
// A call sees that a block is on top, and then changes its state. If the block has been covered meanwhile, the call
// takes effect just before that, which no later call can tell from the truth: none touches a covered block. Only a
// block that is sealed and empty is unlinked.
type stack[T any] struct {
	index int // in its array; never changes
	// top's tag makes an unlinking fail if the block has been away, and so may lie on another.
	top end[T]
	_   atomics.Pad
}

func (k *stack[T]) Push(item T, local *Local[T]) {
	v := &local.pushed[k.index%ClaimedLists]
	for !k.tryPush(item, v, local) {
		local.backOff()
	}
}

// tryPush reports false if it loses a race.
func (k *stack[T]) tryPush(item T, v *visit[T], local *Local[T]) bool {
	for {
		top, tag, s := k.top.look()
		if v.block != top {
			v.withdraw()
		}
		if top == nil {
			return k.cover(nil, tag, 0, item, v, local)
		}
		free := s.overridden()
		if v.holds(top, s) {
			free = s.withdrawn()
		} else if local.claiming {
			prefetch(top.slots[s.youngest()+1:], local.depot.perLine)
		}
		switch slot := top.lowestFree(free); {
		case top.grants(s, slot):
			next := free.claiming(slot)
			if !top.change(s, next) {
				return false
			}
			v.record(k.index, &k.top, top, next)
			return v.publish(item, local.Mark, local.claiming)
		case s.present() != 0:
			v.withdraw()
			return k.cover(top, tag, top.height.Load()+s.count(), item, v, local)
		}
		k.unlink(top, tag, s, local)
	}
}

// lowestFree returns the first of the vacant slots at the end of the block, in a state without a claim.
func (b *block[T]) lowestFree(s state) int {
	slot := s.cursor()
	for !s.is(spoiled) && slot > s.youngest()+1 && b.slots[slot-1].vacant() {
		slot--
	}
	return slot
}

// cover puts a new block with the item on top, where so many items lie.
func (k *stack[T]) cover(top *block[T], tag, height uint64, item T, v *visit[T], local *Local[T]) bool {
	b := local.newBlock()
	s := b.start(item, local.Mark, local.claiming)
	b.height.StoreRelaxed(height)
	b.under.StoreRelease(top)
	if !k.top.CompareAndSwap(top, tag, b) {
		b.under.StoreRelease(nil)
		local.abandon(b)
		return false
	}
	v.record(k.index, &k.top, b, s)
	local.linked()
	return true
}

// unlink removes top, which is empty in state s, unless another call has changed the block or the stack.
func (k *stack[T]) unlink(top *block[T], tag uint64, s state, local *Local[T]) {
	if top.seal(s) && k.top.CompareAndSwap(top, tag, top.under.Load()) {
		top.under.StoreRelease(nil)
		local.retire(top)
	}
}

func (k *stack[T]) Pop(local *Local[T]) (item T, ok bool) {
	v := &local.popped[k.index%ClaimedLists]
	for fellBack := false; ; {
		top, tag, s := k.top.look()
		switch slot := s.youngest(); {
		case s.present() == 0:
			if k.bare(top, tag) {
				return item, false
			}
			k.unlink(top, tag, s, local)
		case !fellBack && s.is(claimed) && v.pushedSince(top, s) && local.fallBack(k):
			fellBack = true
		case top.change(s, s.without(slot)):
			if v.block != top {
				local.progressed()
				v.prefetch(top, s, local.depot.perLine)
			}
			v.record(k.index, &k.top, top, s.without(slot))
			item, local.Mark = top.slots[slot].take()
			if s = s.without(slot); s.spent(len(top.slots)) { // so that a drained stack keeps no block
				v.block, v.state = nil, 0
				k.unlink(top, tag, s, local)
			}
			return item, true
		default:
			local.backOff()
		}
	}
}

// bare reports whether nothing lay under the block that was on top at the given tag. It may miss that.
func (k *stack[T]) bare(top *block[T], tag uint64) bool {
	if top == nil {
		return true
	}
	under := top.under.Load()
	_, now := k.top.Load() // or the block may have been unlinked before under was read
	return under == nil && now == tag
}

func (k *stack[T]) Probe() (version uint64, empty bool) {
	top, tag, s := k.top.look()
	return listVersion(tag, s), s.present() == 0 && k.bare(top, tag)
}

func (k *stack[T]) Len() int {
	top, _, s := k.top.look()
	if top == nil {
		return 0
	}
	return int(top.height.Load() + s.count())
}

func (k *stack[T]) Pushes() uint64 { return uint64(k.Len()) }
func (k *stack[T]) Pops() uint64   { return 0 }

func (k *stack[T]) Due() (mark uint64, ok bool) {
	top, _, s := k.top.look()
	if top != nil && s.present() == 0 {
		if top = top.under.Load(); top != nil {
			s = top.load()
		}
	}
	if s.present() == 0 {
		return 0, false
	}
	return top.slots[s.youngest()].mark()
}
