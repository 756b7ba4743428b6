package salsacore

import "github.com/shoal/shoal/internal/spin"

// A consumer right behind a busy producer takes a cache line from it with every look, and the producer stalls until
// it has the line back. So a consumer with less than a lead of items in sight pauses for two leads' time.
const (
	maxLead        = 2048
	minTrailPauses = 16
	maxTrailPauses = 512
	// A producer is busy, and the pause has paid, if it takes no more than pausesPerPut for a put.
	pausesPerPut = 4
	// A search may make freeVisits for nothing, and owes pausesPerVisit for each other that brought no item.
	freeVisits, pausesPerVisit = 2, 16
	// briefPauses is long enough for any producer in high gear that is still at work to put again.
	briefPauses = 128
)

// A trail is a consumer's record of following producers.
type trail struct {
	gamble spin.Gamble
	pauses int
	// visits counts the lanes of the present search, and debt is by how many those of the last exceeded its items.
	visits, debt int
}

// Pace is for a get that may wait, before it looks. Each lane that a search visits costs a cache line of a producer
// that is running. Where many consumers share few items, a pause after a poor search lets the next find more.
func (c *Consumer[T]) Pace() {
	if t := &c.trail; t.debt > 0 {
		spin.For(min(t.debt*pausesPerVisit, maxTrailPauses))
		t.debt = 0
	}
}

// keepBack returns how far the current lane is filled, after a pause if that is worth it. filled is what the
// consumer has just seen.
func (c *Consumer[T]) keepBack(filled uint64) uint64 {
	t, lead := &c.trail, c.bag.lead
	if filled-c.position() >= uint64(lead) || c.lane.ended.Load() != 0 || !t.gamble.Worth() {
		return filled
	}
	pauses := max(t.pauses, minTrailPauses)
	spin.For(pauses)
	later := c.lane.filled()
	puts := int(min(later-filled, 1<<20))
	busy := puts*pausesPerPut >= pauses
	if t.gamble.Settle(busy); busy {
		t.pauses = min(pauses*2*lead/puts, maxTrailPauses)
	} else {
		t.pauses = pauses / 4
	}
	return later
}

// position returns where in its lane the current chunk's next item lies.
func (c *Consumer[T]) position() uint64 { return c.chunk.start + uint64(c.next) }

// farBehind reports whether the consumer knows of more than a lead of items in l, and so need not look again.
func (c *Consumer[T]) farBehind(l *lane[T]) bool {
	return l == c.lane && c.chunk != nil && c.sighted > c.position()+uint64(c.bag.lead)
}
