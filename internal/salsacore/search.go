package salsacore

import "github.com/shoal/shoal/internal/sched"

// The consumer's hazard pointers: a lane's head, and a chunk behind it.
const (
	headSlot = iota
	walkSlot
	hazardSlots
)

// search makes some chunk current, with at least one item ready. If strict, false means that the bag was empty.
func (c *Consumer[T]) search(strict bool) bool {
	c.relocate()
	c.trail.visits = 0
	if c.turn.late && c.relieve() || c.turn.left == 0 && c.nextTurn() {
		return true
	}
	for lingered := false; ; {
		var seen census[T]
		if c.enterAny(c.home.lanes.Members(), &c.ownAt, &seen) {
			return true
		}
		seen = census[T]{held: seen.held}
		for _, n := range c.access.nodes {
			seats, edition := n.lanes.Edition()
			seen.editions += edition
			if c.enterAny(seats, &c.nodeAt, &seen) {
				return true
			}
		}
		if seen.held != nil && c.seize(seen.held, strict) {
			return true
		}
		if !strict || seen.held == nil && c.confirmEmpty(&seen, &lingered) {
			c.rest(strict)
			return false
		}
	}
}

// rest ends a search that found nothing. If that met only lanes known to be drained, the consumer still has its
// chunk, where the next item is likeliest to come. Before it goes to sleep, though, it must not own that.
func (c *Consumer[T]) rest(strict bool) {
	if strict && c.held.owned() {
		c.leave()
	}
	if c.chunk == nil {
		c.hazards.Clear(headSlot)
		c.hazards.Clear(walkSlot)
	}
	c.reclaim()
}

// relocate moves the consumer's home to the node where it now runs.
func (c *Consumer[T]) relocate() {
	c.access.refresh(c.bag)
	if here := c.access.nodes[0]; here != c.home.node {
		old := c.home
		c.home = c.bag.openHome(here)
		c.bag.closeHome(old)
	}
}

// enterAny tries each of seats, beginning at *at, and leaves *at where it succeeds.
func (c *Consumer[T]) enterAny(seats []*seat[T], at *int, seen *census[T]) bool {
	i := *at
	for range seats {
		if i >= len(seats) {
			i %= len(seats)
		}
		if c.enter(seats[i], seen) {
			*at = i
			return true
		}
		i++
	}
	return false
}

// enter makes current the lane's oldest chunk that has items and that no other consumer is working on.
// If there is none, it notes why in seen.
func (c *Consumer[T]) enter(s *seat[T], seen *census[T]) bool {
	l := s.lane
	c.trail.visits++
	head, filled := c.front(s)
	ch := head
	for steps := 0; head != nil; steps++ {
		w := ch.claim()
		if w.open() && (w.holder() == 0 || w.holder() == c.label) && w.index() < ch.filled(filled) {
			c.adopt(s, ch, w, filled, ch == head)
			return true
		}
		if ch.start+uint64(len(ch.items)) >= filled || steps == c.bag.crowd {
			if seen.held == nil {
				seen.held = s
			}
			return false
		}
		// Chunks are retired in order, so none is while the protected head is still the head.
		ch = ch.next.Load()
		if c.hazards.Announce(walkSlot, ch); l.head.Load() != head {
			head, filled = c.front(s)
			ch = head
		}
	}
	seen.positions += filled
	return false
}

// seize makes the lane's oldest chunk current although another consumer is working on it. It takes one from an
// owner in high gear only if told to rob.
func (c *Consumer[T]) seize(s *seat[T], rob bool) bool {
	for {
		head, filled := c.front(s)
		if head == nil {
			return false
		}
		switch w := head.claim(); {
		case !w.open() && !rob:
			return false
		case !w.open():
			c.bag.countFence(head.revoke(w))
		case w.index() < head.filled(filled):
			c.adopt(s, head, w, filled, true)
			return true
		}
	}
}

func (c *Consumer[T]) adopt(s *seat[T], ch *chunk[T], w claim, filled uint64, atHead bool) {
	c.seat, c.lane, c.chunk, c.held, c.next, c.atHead = s, s.lane, ch, w, w.index(), atHead
	if s.idle.Load() != 0 {
		s.idle.StoreRelaxed(0)
	}
	c.reach(filled)
	c.trail.debt = min(c.trail.visits, c.bag.procs) - freeVisits - (c.ready - c.next)
}

// front returns the lane's head, protected, if an item before position filled may be unclaimed there. It returns
// nil if every item before filled is claimed. On the way it retires finished chunks, and leaves the current one.
// filled may be old, which only makes an emptiness check look again.
func (c *Consumer[T]) front(s *seat[T]) (head *chunk[T], filled uint64) {
	l := s.lane
	filled, ended := c.sighted, false
	if !c.farBehind(l) {
		ended = l.ended.Load() != 0 // before filled, which is then final
		filled = l.filled()
		if !ended && l.drained.Load() == filled {
			c.foundIdle(s, filled)
			return nil, filled
		}
	}
	c.leave() // its hazard pointer is needed
	for {
		head = c.hazards.Protect(headSlot, &l.head)
		next := head.next.Load()
		if next == nil {
			break
		}
		claimed := head.claimed()
		if claimed < head.filled(filled) {
			return head, filled
		}
		if claimed < len(head.items) && !ended {
			break
		}
		if l.head.CompareAndSwap(head, next) {
			c.retire(head, filled)
		}
	}
	if ended {
		s.abandon()
	} else {
		l.drained.StoreRelease(filled)
	}
	return nil, filled
}

// foundIdle counts an empty visit, and dismisses the lane once those have cost more than a new seat will. A few
// lanes are cheaper to keep.
func (c *Consumer[T]) foundIdle(s *seat[T], position uint64) {
	if len(s.lane.node.lanes.Members()) <= c.bag.crowd {
		return
	}
	if visits := s.idle.Load(); visits < uint64(sched.Scale(8, 0)) {
		s.idle.StoreRelaxed(visits + 1)
	} else {
		s.dismiss(position)
	}
}
