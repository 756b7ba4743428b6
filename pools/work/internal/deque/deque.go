// Package deque is a work-stealing deque: its owner pushes and pops at the bottom, and thieves take runs from the top.
//
// It follows the THE protocol of Frigo, Leiserson and Randall, "The Implementation of the Cilk-5 Multithreaded
// Language". Thieves hold a lock. Each side first moves its own index past what it wants, and then reads the other's:
//
//	owner                   thief
//	lower bottom            raise top
//	gear.Fence              bring the gear down
//	read top                read bottom
//
// At least one sees the other. A thief that sees the owner takes less. An owner that sees a thief waits for the lock,
// and then finds out what is left. So a slot has one user at a time, which lets it hold any type and be cleared, and
// an owner that is left alone needs no fence.
package deque

import (
	"math/bits"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/gear"
	"github.com/shoal/shoal/internal/layout"
	"github.com/shoal/shoal/internal/sched"
)

// sparse is how many slots per item make a ring shrink. It grows at 1, so a steady load does neither.
const sparse = 8

// A Deque holds the items with the indexes from top up to bottom. Call Init first. Only its owner may call the methods
// that do not say otherwise.
type Deque[T any] struct {
	_ atomics.Pad
	// bottom is where the next push goes. Only the owner writes it.
	bottom atomics.Word
	gear   gear.Gear
	// ring has a power of two of slots. The owner replaces it while it holds mu.
	ring []T
	// limit is the first index whose slot may still be in use. Only the owner uses it.
	limit uint64
	// fewest is the number of items below which the ring shrinks. Only the owner uses it.
	fewest int64
	// downshift is for when the owner steals from others.
	downshift gear.Downshift

	least, kept int  // sizes of the ring: the first, and the largest that never shrinks
	pointers    bool // whether a stolen item's slot must be cleared

	_  atomics.Pad
	mu sched.Mutex
	// top is the index of the oldest item. Thieves write it while they hold mu, and may overshoot until they unlock.
	top atomics.Word
	_   atomics.Pad
}

// Init prepares an empty deque. Its ring starts with least slots, and shrinks to kept. Both are powers of two.
func (d *Deque[T]) Init(least, kept int) {
	d.least, d.kept, d.pointers = least, kept, layout.HasPointers[T]()
}

// Len estimates the number of items. Anyone may call it.
func (d *Deque[T]) Len() int {
	top := d.top.Load()
	return int(max(distance(top, d.bottom.Load()), 0))
}

// distance is negative while the indexes have crossed.
func distance(from, to uint64) int64 { return int64(to - from) }

func slot[T any](ring []T, index uint64) *T {
	i := index & uint64(len(ring)-1)
	if sched.Simulated {
		sched.Writes(ring[i : i+1]) // a slot has one user at a time, even for reading
	}
	return &ring[i]
}

// A push comes in pieces that the compiler inlines, so that its caller's fast path makes no calls:
//
//	if d.Full() { d.Reserve(1) }
//	d.Push(item)
//	if !d.Light() { d.Fence() }

// Full reports whether Reserve must precede Push.
func (d *Deque[T]) Full() bool { return d.bottom.Load() == d.limit }

// Push adds an item, for which there must be room.
func (d *Deque[T]) Push(item T) {
	bottom := d.bottom.Load()
	*slot(d.ring, bottom) = item
	d.bottom.StoreRelease(bottom + 1)
}

// Light reports whether Push needs no Fence.
func (d *Deque[T]) Light() bool { return d.gear.Light() }

// Fence orders Push before the owner's later loads, for those who use Ask.
func (d *Deque[T]) Fence() { d.gear.Full() }

// Pop takes the newest item, and reports false if there is none.
func (d *Deque[T]) Pop() (item T, ok bool) {
	newest := d.bottom.Load() - 1
	d.bottom.StoreRelease(newest)
	// The store to bottom must precede the load of top, or a thief could take the same item.
	if !d.gear.Light() {
		d.gear.Full()
	}
	if distance(d.top.Load(), newest) < d.fewest {
		return d.settle(newest)
	}
	s := slot(d.ring, newest)
	item, *s = *s, item
	return item, true
}

// settle finishes a Pop that has met a thief, an empty deque or a ring that is too large.
func (d *Deque[T]) settle(newest uint64) (item T, ok bool) {
	d.mu.Lock()
	left := distance(d.top.Load(), newest)
	if ok = left >= 0; ok {
		s := slot(d.ring, newest)
		item, *s = *s, item
	} else {
		left = 0
		d.bottom.StoreRelease(newest + 1)
	}
	if left < d.fewest {
		d.resize(max(2*int(left), d.kept))
	}
	d.mu.Unlock()
	return item, ok
}

// Reserve makes room for n more items.
func (d *Deque[T]) Reserve(n int) {
	if distance(d.bottom.Load(), d.limit) >= int64(n) {
		return
	}
	d.mu.Lock()
	if need := d.Len() + n; need > len(d.ring) {
		d.resize(max(need, d.least))
	}
	d.limit = d.top.Load() + uint64(len(d.ring))
	d.mu.Unlock()
}

// Warm takes the cache lines of the free slots back from thieves in one go, where pushes would miss them one by one.
func (d *Deque[T]) Warm() {
	bottom := d.bottom.Load()
	first, free := int(bottom&uint64(len(d.ring)-1)), int(distance(bottom, d.limit))
	if free == 0 {
		return
	}
	beforeWrap := min(free, len(d.ring)-first)
	for _, slots := range [...][]T{d.ring[first : first+beforeWrap], d.ring[:free-beforeWrap]} {
		if sched.Simulated {
			sched.Writes(slots)
		}
		clear(slots)
	}
}

// resize moves the items to a ring of at least the given size. The owner holds mu.
func (d *Deque[T]) resize(size int) {
	ring := make([]T, 1<<bits.Len(uint(size-1)))
	top, bottom := d.top.Load(), d.bottom.Load()
	for i := top; i != bottom; i++ {
		*slot(ring, i) = *slot(d.ring, i)
	}
	d.ring, d.limit, d.fewest = ring, top+uint64(len(ring)), 0
	if len(ring) > d.kept {
		d.fewest = int64(max(len(ring)/sparse, 1))
	}
}

// Discard drops all items, when the owner is done with the deque.
func (d *Deque[T]) Discard() {
	d.mu.Lock()
	top := d.top.Load()
	d.bottom.StoreRelease(top)
	d.ring, d.limit, d.fewest = nil, top, 0
	d.mu.Unlock()
}
