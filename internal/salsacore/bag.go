package salsacore

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/hazard"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/numa"
)

// MaxChunkSize is the most items in a chunk.
const MaxChunkSize = 1 << 20

// Options configure a Bag.
type Options struct {
	ChunkSize int // up to MaxChunkSize, or 0 for the default
	Capacity  int // the most items that the bag's user lets it hold, or 0; a hint

	// Shuffle has builds with the race detector hand items out of order on purpose.
	Shuffle bool

	// The thesis's baselines. Neither is looked at on a fast path.
	CASPerItem  bool // consumers never shift up
	NoBalancing bool // producers stay with their first consumer
}

// A Bag is a SALSA pool.
type Bag[T any] struct {
	options Options
	memory  memory[T]
	hazards *hazard.Domain[chunk[T]]
	nodes   []node[T]
	// crowd is how many lanes on a node, or chunks in one walk, the running goroutines could account for.
	crowd int
	procs int
	// lead is how many items a consumer lets a busy producer get ahead.
	lead int
	// turn is how many items a consumer takes before it looks round.
	turn int
	// shuffling is held by each get that shuffles.
	shuffling sched.Mutex

	// Anyone adds to these, off the fast path.
	producers, consumers atomics.Word // handles made so far
	clock                atomics.Word // ticks whenever a producer is marked as served
	heavyFences          atomics.Word
	pastSteals           atomics.Word // those of homes that have closed
}

var _ = New[int] // see package inline

// New returns an empty bag.
func New[T any](options Options) (*Bag[T], error) {
	b := &Bag[T]{options: options, crowd: sched.Scale(16+4*sched.Procs(), 2), lead: sched.Scale(maxLead, 0)}
	b.procs, b.turn = sched.Procs(), sched.Scale(maxTurn, 3)
	if options.Capacity > 0 {
		b.lead = min(b.lead, options.Capacity/4)
		b.turn = min(b.turn, max(options.Capacity/2, 3))
	}
	if err := b.memory.init(options.ChunkSize); err != nil {
		return nil, err
	}
	// A consumer scans when half a set of spares is due, so that its producers never run out in a steady flow.
	hazards, err := hazard.NewDomain[chunk[T]](hazardSlots, sched.Scale((b.memory.spares+1)/2, 1))
	if err != nil {
		return nil, err
	}
	b.hazards = hazards
	ids := numa.Nodes()
	b.nodes = make([]node[T], len(ids))
	for i, id := range ids {
		b.nodes[i].id = id
	}
	return b, nil
}

// Stats returns the steals and heavy fences so far, and the bytes of chunks held now.
func (b *Bag[T]) Stats() (steals, heavyFences, bytes uint64) {
	steals = b.pastSteals.Load()
	for i := range b.nodes {
		for _, h := range b.nodes[i].homes.Members() {
			if n := h.steals.Load(); !h.Gone() {
				steals += n
			}
		}
	}
	return steals, b.heavyFences.Load() + b.hazards.HeavyFences(), b.bytes()
}

func (b *Bag[T]) countFence(heavy bool) {
	if heavy {
		b.heavyFences.Add(1)
	}
}

// A Face is embedded by the public bag. It gives pools the bag inside, and users nothing.
type Face[T any] struct{ bag *Bag[T] }

// Wrap returns the face of b.
func Wrap[T any](b *Bag[T]) Face[T] { return Face[T]{b} }

func (f *Face[T]) unwrap() *Bag[T] { return f.bag }

// Unwrap returns the bag inside a value that embeds a Face.
func Unwrap[T any](f interface{ unwrap() *Bag[T] }) *Bag[T] { return f.unwrap() }
