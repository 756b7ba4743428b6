package ring

import (
	"math/bits"
	"reflect"
	"sync"

	"github.com/shoal/shoal/internal/layout"
	"github.com/shoal/shoal/internal/sched"
)

// A kind is what all rings of one type of item share, so that a new ring need not work it out or warm it up.
type kind[T any] struct {
	// scrub is whether a slot must be cleared after a get, so that the collector can free what its item points to.
	scrub       bool
	first, full int        // slots in a segment
	waiters     sched.Pool // of *waiting.Waiter[T]
	// small has the idle segments of each length below full, of which there are at most four. With them a short life
	// allocates nothing but its ring.
	small [4]sched.Pool
}

var kinds sync.Map // of reflect.Type to *kind

// A ring's first segment is tiny and each next one larger. Passing from one to the next costs each end some cache misses,
// which fullSlots items make up for.
const (
	firstBytes = 128
	firstSlots = 8
	growthBits = 2
	fullSlots  = 512
	fullBytes  = 16 << 10
	// A segment that the backlog does not call for has a slot for every itemsPerSlot items that have passed, and at
	// most slotsPerRoom times the capacity.
	itemsPerSlot = 16
	slotsPerRoom = 16
)

func kindOf[T any]() *kind[T] {
	t := reflect.TypeFor[T]()
	known, ok := kinds.Load(t)
	if !ok {
		size := max(int(t.Size()), 1)
		known, _ = kinds.LoadOrStore(t, &kind[T]{
			scrub: layout.HasPointers[T](),
			first: min(max(firstBytes/size, 1), firstSlots), full: min(max(fullBytes/size, 1), fullSlots),
		})
	}
	k, _ := known.(*kind[T])
	return k
}

// idle returns the pool for segments of a length below full.
func (k *kind[T]) idle(length int) *sched.Pool {
	return &k.small[bits.Len(uint(length/k.first))/growthBits]
}

// length returns how many slots the next segment needs, in a ring that holds so many of the items that it was given.
// One that is empty has no use for more than the last had.
func (k *kind[T]) length(last int, given, held, capacity uint64) int {
	n := k.first
	if held == 0 {
		n, given = max(n, last), 0
	}
	for n < k.full && uint64(n) < max(min(2*held, capacity), min(given/itemsPerSlot/slotsPerRoom, capacity)*slotsPerRoom) {
		n <<= growthBits
	}
	return sched.Scale(min(n, k.full), min(2, k.full))
}
