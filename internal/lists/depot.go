package lists

import (
	"reflect"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

const (
	// blockBytes limits the slots of a block where items are large, though it has at least one.
	blockBytes = 4 << 10
	// restingBytes does so where lists are very many, since a list that has been used may keep a block.
	restingBytes = 64 << 20
	// A batch has up to maxBatch blocks, which spreads the depot's cache misses thin, and batchBytes of slots.
	// An idle handle keeps up to one batch.
	maxBatch, batchBytes = 8, 4 << 10
	// lineBytes is what one prefetch brings.
	lineBytes = 64
)

// A Depot carries batches of free blocks from the handles that pop to those that push. A bag has one for all its lists.
// No call waits for another.
//
// A bound on it would make producers allocate whenever the backlog swings by more than the bound, as it does with
// every time slice when goroutines outnumber Ps. So it takes every batch, and keeps none through a garbage collection.
type Depot[T any] struct {
	slots   int // in a block
	perLine int // slots in a cache line, and at least 1
	batch   int // blocks in a full batch
	_       atomics.Pad
	batches batches[T]
	_       atomics.Pad
}

// NewDepot returns an empty Depot for so many lists.
func NewDepot[T any](lists int) *Depot[T] {
	size := int(reflect.TypeFor[slot[T]]().Size())
	slots := min(max(min(blockBytes, restingBytes/lists)/size, 1), maxSlots)
	return &Depot[T]{
		slots:   min(slots, sched.Scale(slots, 2)),
		perLine: max(lineBytes/size, 1),
		batch:   sched.Scale(min(max(batchBytes/(slots*size), 1), maxBatch), 1),
	}
}

// NewLocal returns the Local of a new handle on the lists.
func (d *Depot[T]) NewLocal(lists []List[T]) Local[T] { return Local[T]{lists: &lists, depot: d} }
