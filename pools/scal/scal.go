package scal

import (
	"cmp"
	"errors"
	"time"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/lists"
	"github.com/shoal/shoal/internal/sched"
)

var _ = NewQueue[int] // see package inline

// An order says which item a partial gives up first.
type order int

const (
	oldestFirst order = iota
	youngestFirst
	leastFirst
)

// A Bag is nearly a queue, a stack or a priority queue. Any goroutine may call its methods.
// Make one with [NewQueue], [NewStack] or [NewPriorityQueue].
type Bag[T any] struct {
	partials []lists.List[T]
	heaps    []lockedHeap[T] // the partials of a priority queue once more, by their own type
	depot    *lists.Depot[T]

	order     order
	selection Select
	choices   int
	tickets   *tickets // only with Perfect
	span      *span    // only with Adaptive

	runLength int            // the calls for which a handle stays at a partial while the bag is hot
	signs     []atomics.Word // for lists with runs: one for each end
	slowCall  time.Duration  // the constant, which tests change
	// heat is not 0 while calls were lately seen to overlap. Any handle's probe writes it, but only to change it.
	heat atomics.Word

	_ atomics.Pad
	// producers and consumers count the handles made so far. Whoever makes one adds to them.
	producers, consumers atomics.Word
}

// NewQueue returns an empty bag that gives up old items first, or an error that names what is wrong with cfg.
func NewQueue[T any](cfg Config) (*Bag[T], error) { return newBag[T](oldestFirst, nil, cfg) }

// NewStack returns an empty bag that gives up young items first, or an error that names what is wrong with cfg.
func NewStack[T any](cfg Config) (*Bag[T], error) { return newBag[T](youngestFirst, nil, cfg) }

// NewPriorityQueue returns an empty bag that gives up lesser items first, or an error that names what is wrong with
// its arguments. compare is as for [slices.SortFunc], and equal items come out in any order.
//
// compare runs while a partial is locked, in many goroutines at once, and must not use the bag. It sees only items
// that are in the bag or being put. If it panics, the panic reaches the caller of Put, Get or Poll, and that call
// has added or removed nothing.
func NewPriorityQueue[T any](compare func(a, b T) int, cfg Config) (*Bag[T], error) {
	if compare == nil {
		return nil, errors.New("scal: compare is nil, but must be a function that orders two items")
	}
	return newBag(leastFirst, compare, cfg)
}

func newBag[T any](order order, compare func(a, b T) int, cfg Config) (*Bag[T], error) {
	if err := cfg.check(); err != nil {
		return nil, err
	}
	perP, run := partialsPerP, listRun
	if order == leastFirst {
		perP, run = heapsPerP, heapRun
	}
	k := cmp.Or(cfg.K, min(perP*sched.Procs(), maxK))
	// An adaptive bag's heaps differ widely in size, and a run on a small one would soon reach its greatest items.
	if cfg.Select != DRandom || k == 1 || cfg.Adaptive && order == leastFirst {
		run = 1
	}
	b := &Bag[T]{
		depot:     lists.NewDepot[T](k),
		order:     order,
		selection: cfg.Select,
		choices:   min(cmp.Or(cfg.D, defaultD), k),
		slowCall:  slowCall,
		runLength: min(run, sched.Scale(run, 2)),
	}
	if order == leastFirst {
		b.heaps, b.partials = newHeaps(k, compare)
	} else {
		b.partials = lists.NewArray[T](k, lists.Kind{FIFO: order == oldestFirst, Locked: cfg.Locked})
	}
	if order != leastFirst && run > 1 && !cfg.Adaptive {
		b.signs = make([]atomics.Word, 2*k)
	}
	if cfg.Select == Perfect {
		b.tickets = &tickets{partials: uint64(k), reversed: order == youngestFirst}
	}
	if cfg.Adaptive {
		b.span = newSpan(k)
	}
	return b, nil
}

func (b *Bag[T]) mustBeMade() {
	if b == nil || b.partials == nil {
		panic(guard.Zero("scal.Bag", "scal.NewQueue, scal.NewStack or scal.NewPriorityQueue"))
	}
}
