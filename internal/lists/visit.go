package lists

// A visit is how a handle's last push or pop left a block. The next call starts from there: if its compare-and-swap
// finds the same state, nobody else has been there.
type visit[T any] struct {
	index int     // of the list
	top   *end[T] // of the list if it is a stack, where a block can be covered and keep its state
	block *block[T]
	state state
	ahead *block[T] // whose slots a pop has prefetched
}

func (v *visit[T]) record(index int, top *end[T], b *block[T], s state) {
	v.index, v.top, v.block, v.state = index, top, b, s
}

// forget lets go of the block, which would keep a whole batch from the collector once it is free.
func (v *visit[T]) forget() { v.block, v.ahead, v.state = nil, nil, 0 }

// pushedSince reports whether b, which has state s, is another block or has had more than pops since the visit.
func (v *visit[T]) pushedSince(b *block[T], s state) bool {
	return v.block != b || v.state.version() != s.version()
}

// holds reports whether the visit left a claim on b, which still stands in state s.
func (v *visit[T]) holds(b *block[T], s state) bool {
	return v.state.is(claimed) && !v.pushedSince(b, s)
}

// overtaken reports whether another handle has taken an item from the block since the visit.
func (v *visit[T]) overtaken() bool { return v.state.present()&^v.block.load().present() != 0 }

// withdraw gives back the visit's claim, if it has one, so that the next push need not override it.
func (v *visit[T]) withdraw() {
	for b := v.block; v.state.is(claimed); {
		if s := b.load(); !v.holds(b, s) || b.change(s, s.withdrawn()+oneVersion) {
			v.state = 0
		}
	}
}

// publish fills the slot that the handle has claimed, as its visit says, and makes it present. With again, the same
// compare-and-swap claims the next slot. It reports false if the claim has been overridden, or in a stack if a pop has
// come between: the claim then stands, but to use it would leave a gap.
func (v *visit[T]) publish(item T, mark uint64, again bool) bool {
	b, s := v.block, v.state
	slot := &b.slots[s.cursor()-1]
	slot.fill(item, mark) // an overridden claim's slot is nobody else's either
	for {
		if next := s.publishing(again, len(b.slots)); b.change(s, next) {
			v.state = next
			return true
		}
		if s = b.load(); !v.holds(b, s) {
			v.state = 0
		}
		if v.state == 0 || v.top != nil {
			slot.take()
			return false
		}
	}
}

// prefetch is for a pop that has come to a new block. It keeps slots one block ahead of their use, and states two, but
// leaves a pusher the slots that it has yet to fill.
func (v *visit[T]) prefetch(b *block[T], s state, perLine int) {
	if b != v.ahead {
		prefetch(b.slots[:s.used()], perLine)
	}
	v.ahead = nil
	if next := b.following(); next != nil {
		if after := next.following(); after != nil {
			after.prefetch()
			prefetch(next.slots, perLine)
			v.ahead = next
		}
	}
}
