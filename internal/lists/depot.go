package lists

import (
	"reflect"
	"runtime"
	"weak"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

const (
	// batchBytes limits the nodes in a batch where items are large, though a batch has room for at least one.
	batchBytes = 16 << 10
	// batchesPerP is how many batches of nodes a depot keeps through a collection, for each P.
	batchesPerP = 4
)

// A Depot carries free nodes from the handles that pop to those that push. A bag has one for all its lists.
// It keeps a few batches for good, and any more only until the next garbage collection. No call waits for another.
type Depot[T any] struct {
	links store[link[T]]
	nodes store[node[T]]
	_     atomics.Pad
}

// NewDepot returns an empty Depot.
func NewDepot[T any]() *Depot[T] {
	d := new(Depot[T])
	d.links.init()
	d.nodes.init()
	return d
}

// Spares returns the Spares of a new handle. They hold nothing yet.
func (d *Depot[T]) Spares() Spares[T] {
	return Spares[T]{links: cache[link[T]]{store: &d.links}, nodes: cache[node[T]]{store: &d.nodes}}
}

// A store is the part of a Depot that holds nodes of type N.
type store[N any] struct {
	batchSize int // nodes in a full batch
	lowWater  int // a cache with no more nodes than this looks for another batch
	keep      int // batches that each shelf keeps for good
	_         atomics.Pad
	stocked   shelf[batch[N]] // batches with nodes, on their way to producers
	bare      shelf[batch[N]] // batches without, on their way back
}

func (s *store[N]) init() {
	s.batchSize = sched.Scale(min(max(batchBytes/int(reflect.TypeFor[N]().Size()), 1), maxBatch), 1)
	if s.batchSize > 2*lookahead {
		s.lowWater = lookahead
	}
	s.keep = batchesPerP * sched.Procs()
}

// A shelf holds batches. A bound alone would make producers allocate whenever the backlog swings by more than the
// bound, as it does with every time slice when goroutines outnumber Ps. So the surplus is kept too, but weakly.
type shelf[B any] struct {
	kept pile[B]
	// surplus is replaced by anyone who finds that its pile is gone. If two do so at once, one's batch is collected.
	surplus atomics.Pointer[lease[B]]
}

// A lease leads to a pile until the next collection.
type lease[B any] struct {
	pile weak.Pointer[pile[B]]
	// ended is set by a cleanup. A pile that is used during a collection survives it, and could survive them all.
	ended atomics.Word
}

func (s *shelf[B]) put(b *link[B], keep int) {
	var clashes int // those at the depot say nothing about the lists
	if s.kept.Len() < keep {
		s.kept.push(b, &clashes)
		return
	}
	if sched.Simulated {
		return // a run must not depend on the collector
	}
	p := s.leased()
	if p == nil {
		p = s.renew()
	}
	p.push(b, &clashes)
}

// take returns nil if the shelf is empty.
func (s *shelf[B]) take() *link[B] {
	var clashes int
	if b := s.kept.pop(&clashes); b != nil {
		return b
	}
	if p := s.leased(); p != nil {
		return p.pop(&clashes)
	}
	return nil
}

func (s *shelf[B]) leased() *pile[B] {
	if l := s.surplus.Load(); l != nil && l.ended.Load() == 0 {
		return l.pile.Value()
	}
	return nil
}

func (s *shelf[B]) renew() *pile[B] {
	p := new(pile[B])
	l := &lease[B]{pile: weak.Make(p)}
	// The next collection finds this object unreachable. It is a pointer so that it gets an allocation of its own.
	runtime.AddCleanup(new(*byte), func(l *lease[B]) { l.ended.Store(1) }, l)
	s.surplus.Store(l)
	return p
}
