package scal

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// An epoch is the time since a handle last judged the contention.
type epoch struct {
	calls   int
	clashes int // the handle's count when the epoch began
}

// calm returns how many calls a handle makes before it judges that there is no contention.
func calm() int { return sched.Scale(1024, 1) }

// crowded returns how many clashes in one epoch call for more partials. A stray preemption causes fewer.
func crowded() int { return sched.Scale(4, 1) }

// A span is the part of the partials that an adaptive bag uses. It only steers the select functions. A Get that
// finds nothing searches all K partials whatever the span says, so no item can be lost behind it.
type span struct {
	most uint64
	// Puts use the first width partials. Any handle changes it.
	width atomics.Word
	// Gets use the first reach partials, which include those that puts have left but that still hold items.
	// Whoever knows of an item beyond it raises it, and consumers lower it past empty partials.
	reach atomics.Word
	_     atomics.Pad
	// lead is the heap that won DRandom's last choice for a get. Any consumer writes it.
	lead atomics.Word
	_    atomics.Pad
}

func newSpan(k int) *span {
	s := &span{most: uint64(k)}
	s.width.Store(1)
	s.reach.Store(1)
	return s
}

// widen doubles the width, so that contention ends soon.
func (s *span) widen() {
	if width := s.width.Load(); width < s.most {
		s.width.CompareAndSwap(width, min(2*width, s.most))
	}
}

// narrow takes off a quarter only, so that the calm of a few handles does not undo what the others need.
func (s *span) narrow() {
	if width := s.width.Load(); width > 1 {
		s.width.CompareAndSwap(width, width*3/4)
	}
}

func (s *span) follow(partial int) {
	if s.lead.Load() != uint64(partial) {
		s.lead.StoreRelaxed(uint64(partial))
	}
}

// cover brings a partial within reach. A producer calls it after its push, which orders the two.
func (s *span) cover(partial int) {
	for reach := s.reach.Load(); reach <= uint64(partial); reach = s.reach.Load() {
		s.reach.CompareAndSwap(reach, uint64(partial)+1)
	}
}

// adapt counts a call, and changes the width if the handle has seen enough.
func (h *handle[T]) adapt() {
	h.epoch.calls++
	switch clashes := h.local.Clashes - h.epoch.clashes; {
	case clashes >= crowded():
		h.bag.span.widen()
	case h.epoch.calls < calm():
		return
	case clashes == 0:
		h.bag.span.narrow()
	}
	h.epoch = epoch{clashes: h.local.Clashes}
}

// extent returns the width and the reach, after taking the last partial out of reach if puts have left it and it is
// empty. A late put either sees the lower reach, or is seen by the second look.
func (b *Bag[T]) extent() (width, reach int) {
	s := b.span
	width, reach = int(s.width.Load()), int(s.reach.Load())
	if last := reach - 1; last >= width && b.partials[last].Len() == 0 &&
		s.reach.CompareAndSwap(uint64(reach), uint64(last)) && b.partials[last].Len() != 0 {
		s.cover(last)
	}
	return min(width, reach), reach
}

// Neither counts nor lengths tell how old the items are, once partials have been in use for different times. So with
// DRandom an adaptive queue or stack marks its items with the time at which their run began, and gets go by that.

// dated is DRandom's put for such a bag.
func (h *handle[T]) dated(width int) int {
	if width > 1 || h.bag.span.reach.Load() > 1 { // or any earlier time will do, since no other partial has items
		h.local.Mark = cycles() >> 1
	}
	return h.below(width)
}

// mostDue is DRandom's get for such a bag. Just after the width has grown, all the old items lie in a few partials,
// which random choices would seldom hit. So the last choice competes too.
func (h *handle[T]) mostDue(width, reach int) int {
	if reach == 1 {
		return 0
	}
	best := h.run.at
	lead, found := h.bag.partials[best].Due()
	for choice := range h.bag.choices {
		rival := h.below(reach)
		if choice == 0 && h.bag.order == youngestFirst {
			rival = h.below(width)
		}
		if mark, ok := h.bag.partials[rival].Due(); ok && (!found || mark < lead == (h.bag.order == oldestFirst)) {
			best, lead, found = rival, mark, true
		}
	}
	return best
}
