package salsacore

import "github.com/shoal/shoal/atomics"

// A lane is the list of chunks that one producer fills for one consumer. A position counts the items that the
// producer put before it, into any of its lanes. So a lane's positions only grow, but have gaps between chunks.
type lane[T any] struct {
	producer *Producer[T] // of which consumers touch only Count and served
	home     *home[T]     // nil if the bag had no consumer
	node     *node[T]
	// ended is set by the producer, after its last put here.
	ended atomics.Word
	_     atomics.Pad

	// end is the position behind the last slot of the last chunk. The producer writes it after linking that.
	end atomics.Word
	// tail is the stub, and seat the latest seat. Only the producer uses them.
	tail *chunk[T]
	seat *seat[T]
	_    atomics.Pad

	// head is the oldest chunk. Any consumer moves it past a finished chunk, and then retires that.
	head atomics.Pointer[chunk[T]]
	// drained is a position before which every item is claimed, so that an empty lane can be passed without
	// protecting anything. Any consumer writes it. It may lag, and even step back.
	drained atomics.Word
}

// filled returns the position before which all of the lane's slots hold items, or have held them.
func (l *lane[T]) filled() uint64 {
	end := l.end.Load()
	if l.drained.Load() == end {
		return end // without taking the line of a producer that is busy in another lane
	}
	return min(end, l.producer.Done.Load())
}

// orphaned reports whether no consumer counts the lane as its own.
func (l *lane[T]) orphaned() bool { return l.home == nil || l.home.Gone() }

// A seat is a lane's entry in the rosters of its home and its node. Consumers take the seat away from a lane that
// stays empty, so that searches follow the producers that hold something. The next put then takes a new one.
type seat[T any] struct {
	lane *lane[T]
	// state is seated, leaving or gone, and above that a count of the producer's objections. A consumer proposes
	// leaving, looks at the lane once more, and sets gone unless the producer has objected.
	state atomics.Word
	// idle counts the visits in a row that found nothing. Any consumer writes it; it is a hint.
	idle atomics.Word
}

const (
	seated    = 0
	leaving   = 1
	gone      = 2
	seatMask  = 3
	objection = 4
)

func (s *seat[T]) Gone() bool { return s.state.Load()&gone != 0 }

// sit gives the lane a new seat. Only the producer calls it.
func (l *lane[T]) sit() {
	l.seat = &seat[T]{lane: l}
	l.node.lanes.Add(l.seat)
	if l.home != nil {
		l.home.lanes.Add(l.seat)
	}
}

// keepSeat makes sure that consumers will find what the producer has put. The producer calls it after every full
// fence, which is where it shifts up, and when it comes from another lane.
func (l *lane[T]) keepSeat() {
	for {
		state := l.seat.state.Load()
		switch state & seatMask {
		case seated:
			return
		case leaving:
			l.seat.state.CompareAndSwap(state, state&^seatMask+objection)
		default:
			l.sit()
			return
		}
	}
}

// dismiss takes the seat away if the lane is still empty at position, and its producer in low gear with no put begun.
// A put either shows in its count, or finds the seat leaving or gone.
func (s *seat[T]) dismiss(position uint64) {
	state := s.state.Load()
	if state&gone != 0 || !s.state.CompareAndSwap(state, state|leaving) {
		return
	}
	count := &s.lane.producer.Count
	if !count.Gear.Low() {
		return
	}
	if done := count.Done.Load(); count.Begun.Load() > done {
		return
	}
	if s.lane.filled() == position && s.state.CompareAndSwap(state|leaving, gone) {
		s.vacated()
	}
}

// abandon takes the seat from a lane that has ended and is drained.
func (s *seat[T]) abandon() {
	if !s.Gone() && s.state.Swap(gone) != gone {
		s.vacated()
	}
}

func (s *seat[T]) vacated() {
	s.lane.node.lanes.Left()
	if h := s.lane.home; h != nil {
		h.lanes.Left()
	}
}
