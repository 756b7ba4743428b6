package salsacore

import "github.com/shoal/shoal/internal/sched"

// A lane that waits is reached within three turns, which stays under the 8,192 items in a row that pools promises.
// With a small capacity turns are shorter, so that an item waits about as long as it would in a channel.
const maxTurn = 2048

// A look round must cost little beside a turn, also with many lanes on many cores.
const (
	maxGlances  = 4096 // lanes of which it reads a word or two, which for an idle lane is in the cache
	maxProbes   = 8    // other producers' lanes into which it looks, which takes cache lines from their users
	maxSuspects = 4
)

// A turn keeps a busy consumer from starving other producers, and lanes whose consumer is away.
type turn[T any] struct {
	left int // items that may still be made ready
	// suspects are watched for progress during the turn. Only the last may be a lane of the current producer.
	suspects []suspect[T]
	rescued  bool // whether this turn began with a rescue
	late     bool // whether the consumer has yet to begin, and others have come and gone before it
	orphanAt int  // where the search for orphans goes on
}

// A suspect is a lane that had an item waiting at position.
type suspect[T any] struct {
	seat     *seat[T]
	position uint64
}

// Indexes into lists are taken modulo their length, and stay below indexes so that they never overflow.
const indexes = 1 << 30

func randomIndex() int { return int(sched.Random() % indexes) }

// nextTurn makes a chunk current that has been kept waiting, if there is one. Rescues take at most every other turn,
// so that they cannot starve the consumer's own lanes.
func (c *Consumer[T]) nextTurn() bool {
	t := &c.turn
	c.leave()
	t.left = c.bag.turn
	var stalled *seat[T]
	if !t.rescued {
		stalled = c.stalled()
	}
	c.watch()
	if t.rescued = stalled != nil && c.seize(stalled, true); t.rescued {
		return true
	}
	c.ownAt, c.nodeAt = (c.ownAt+1)%indexes, (c.nodeAt+1)%indexes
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

// relieve makes current the oldest chunk of the producer that was served longest ago. A late consumer begins so,
// because it may be one of many of which none lives for a whole turn.
func (c *Consumer[T]) relieve() bool {
	c.turn.late = false
	var best suspect[T]
	var bestServed uint64
	for _, n := range c.access.nodes {
		for _, s := range n.lanes.Members() {
			served := s.lane.producer.served.Load()
			if best.seat != nil && served > bestServed {
				continue
			}
			position, waiting := c.oldest(s)
			if waiting && (best.seat == nil || served < bestServed || position < best.position) {
				best, bestServed = suspect[T]{s, position}, served
			}
		}
	}
	if best.seat == nil {
		return false
	}
	c.bag.markServed(best.seat.lane)
	return c.seize(best.seat, true)
}

func (b *Bag[T]) markServed(l *lane[T]) { l.producer.served.StoreRelaxed(b.clock.Add(1)) }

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

// watch picks new suspects: a few lanes of other producers that have items, and one of the current producer's.
// It starts at random, so in time it comes to every lane.
func (c *Consumer[T]) watch() {
	t := &c.turn
	clear(t.suspects)
	t.suspects = t.suspects[:0]
	var sibling *seat[T]
	siblings, probes, start := 0, 0, randomIndex()
	for n := range c.bag.nodes {
		seats := c.bag.nodes[(start+n)%len(c.bag.nodes)].lanes.Members()
		from := randomIndex()
		for i := 0; i < min(len(seats), maxGlances) && probes < maxProbes && len(t.suspects) < maxSuspects; i++ {
			s := seats[(from+i)%len(seats)]
			switch l := s.lane; {
			case l.drained.Load() == l.filled():
				c.front(s) // which in time dismisses an idle lane
			case l.producer != c.lane.producer:
				probes++
				c.suspect(s)
			default:
				if siblings++; randomIndex()%siblings == 0 {
					sibling = s
				}
			}
		}
	}
	if sibling != nil {
		c.suspect(sibling)
	}
}

func (c *Consumer[T]) suspect(s *seat[T]) {
	if position, waiting := c.oldest(s); waiting {
		c.turn.suspects = append(c.turn.suspects, suspect[T]{s, position})
	}
}

// stalled returns the first suspect from which nobody has taken an item for a whole turn, or nil.
func (c *Consumer[T]) stalled() *seat[T] {
	for _, s := range c.turn.suspects {
		if position, waiting := c.oldest(s.seat); waiting && position == s.position {
			return s.seat
		}
	}
	return nil
}

// oldest returns the position of the lane's oldest unclaimed item.
func (c *Consumer[T]) oldest(s *seat[T]) (position uint64, waiting bool) {
	head, _ := c.front(s)
	if head == nil {
		return 0, false
	}
	return head.start + uint64(head.claimed()), true
}
