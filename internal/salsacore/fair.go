package salsacore

import "github.com/shoal/shoal/internal/sched"

// turnLength is how many items a consumer takes before it looks round. A lane that waits is reached within three
// turns, which stays under the 8,192 items in a row that pools promises.
func turnLength() int { return sched.Scale(2048, 3) }

// A look round must cost little beside a turn, also with many lanes on many cores.
const (
	maxSuspects = 4    // lanes that are watched for progress during one turn
	maxProbes   = 64   // lanes that are examined to find those
	maxGlances  = 1024 // lanes whose header is read to find an orphan
)

// A turn keeps a busy consumer from starving other producers, and lanes whose consumer is away.
type turn[T any] struct {
	left     int // items that may still be made ready
	suspects []suspect[T]
	rescued  bool // whether this turn began with a rescue
	// watchNode and watchAt are where the search for suspects goes on, and orphanAt that for orphans.
	watchNode, watchAt, orphanAt int
}

// A suspect is a lane that had an item waiting at position.
type suspect[T any] struct {
	seat     *seat[T]
	position uint64
}

// nextTurn makes a chunk current that has been kept waiting, if there is one. Rescues take at most every other turn,
// so that they cannot starve the consumer's own lanes.
func (c *Consumer[T]) nextTurn() bool {
	t := &c.turn
	c.leave()
	t.left = turnLength()
	if t.rescued = !t.rescued && c.rescue(); t.rescued {
		return true
	}
	if len(t.suspects) == 0 {
		c.watch()
	}
	c.ownAt++
	c.nodeAt++
	if c.enterOther(c.home.lanes.Members(), &c.ownAt, false) {
		return true
	}
	for _, n := range c.access.nodes {
		if c.enterOther(n.lanes.Members(), &t.orphanAt, true) {
			t.orphanAt++
			return true
		}
	}
	return false
}

// enterOther is enterAny for the lanes of other producers than the last.
func (c *Consumer[T]) enterOther(seats []*seat[T], at *int, orphansOnly bool) bool {
	var seen census[T]
	for i := range min(len(seats), maxGlances) {
		i = (*at + i) % len(seats)
		l := seats[i].lane
		if l.producer != c.lane.producer && (!orphansOnly || l.orphaned()) && c.enter(seats[i], &seen) {
			*at = i
			return true
		}
	}
	return false
}

// watch picks the next few lanes that have items as suspects. In time it comes to every lane.
func (c *Consumer[T]) watch() {
	t := &c.turn
	for probes, nodes := 0, 0; probes < maxProbes && len(t.suspects) < maxSuspects; probes++ {
		seats := c.bag.nodes[t.watchNode].lanes.Members()
		if t.watchAt >= len(seats) {
			t.watchNode, t.watchAt = (t.watchNode+1)%len(c.bag.nodes), 0
			if nodes++; nodes > len(c.bag.nodes) {
				return
			}
			continue
		}
		s := seats[t.watchAt]
		t.watchAt++
		if position, waiting := c.oldest(s); waiting {
			t.suspects = append(t.suspects, suspect[T]{s, position})
		}
	}
}

// rescue seizes a suspect's oldest chunk, if nobody has taken an item from it for a whole turn.
func (c *Consumer[T]) rescue() bool {
	for t := &c.turn; len(t.suspects) > 0; {
		last := len(t.suspects) - 1
		s := t.suspects[last]
		t.suspects[last], t.suspects = suspect[T]{}, t.suspects[:last]
		if position, waiting := c.oldest(s.seat); waiting && position == s.position && c.seize(s.seat, true) {
			return true
		}
	}
	return false
}

// oldest returns the position of the lane's oldest unclaimed item.
func (c *Consumer[T]) oldest(s *seat[T]) (position uint64, waiting bool) {
	head, _ := c.front(s)
	if head == nil {
		return 0, false
	}
	return head.start + uint64(head.claimed()), true
}
