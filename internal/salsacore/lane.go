package salsacore

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/gear"
)

// A lane is the list of chunks that one producer fills for one consumer. A position counts the items that went into
// the lane before it, and only grows.
type lane[T any] struct {
	producer uint64
	home     *home[T] // nil if the bag had no consumer
	node     *node[T]
	// ended is set by the producer, after its last put here.
	ended atomics.Word
	_     atomics.Pad

	// filled is the position behind the last item. Only the producer writes it, and then passes gear's fence.
	filled atomics.Word
	gear   gear.Gear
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
// fence of the lane's gear, and after every upshift.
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

// dismiss takes the seat away if the lane is still empty at position, and its producer in low gear. A put either
// shows in filled, or finds the seat leaving or gone.
func (s *seat[T]) dismiss(position uint64) {
	state := s.state.Load()
	if state&gone != 0 || !s.state.CompareAndSwap(state, state|leaving) {
		return
	}
	if s.lane.gear.Low() && s.lane.filled.Load() == position && s.state.CompareAndSwap(state|leaving, gone) {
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
