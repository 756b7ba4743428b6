package hazard

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/gear"
	"github.com/shoal/shoal/internal/guard"
)

const (
	handleName   = "hazard.Handle"
	retiredTwice = "hazard: an object was retired twice"
)

// A Handle protects and retires objects. One goroutine uses it at a time. Its slots are numbered from 0, and a
// number beyond the domain's slots panics.
type Handle[T any] struct {
	domain  *Domain[T]
	reclaim func(*T)
	_       atomics.Pad

	record record[T]
	slots  []atomics.Pointer[T] // those of record that the domain allows
	guard  guard.Handle

	retired []*T
	scanAt  int // the length of retired that starts a scan
	// scanning is set while reclaim may be running.
	scanning bool
	// protected and downshift are a scan's scratch space, kept so that scanning allocates nothing.
	protected map[*T]bool
	downshift gear.Downshift
	_         atomics.Pad
}

// Protect returns the object that source points to, or nil. The object is not reclaimed until the slot is cleared
// or used again. source must be a link whose object is retired only after source has let go of it.
func (h *Handle[T]) Protect(slot int, source *atomics.Pointer[T]) *T {
	object := source.Load()
	for {
		h.Announce(slot, object)
		again := source.Load()
		if again == object {
			return object
		}
		object = again
	}
}

// Announce is the first half of Protect, for an object that is not reached through one link. The object is
// protected only if the caller then finds, by loading shared words, that it cannot have been retired yet.
func (h *Handle[T]) Announce(slot int, object *T) {
	h.guard.Use(handleName)
	h.slots[slot].StoreRelease(object)
	// The store must precede the caller's check, or a scan could miss the slot while the check misses the unlinking.
	h.record.gear.Fence()
}

// Clear ends the protection that the slot gives.
func (h *Handle[T]) Clear(slot int) {
	h.guard.Use(handleName)
	h.slots[slot].StoreRelease(nil)
}

// Retire hands over an object that has been unlinked, so that no new Protect can return it.
//
// Retiring an object again before it is reclaimed is a mistake. Under the race detector Retire panics. Otherwise the
// scan does, if it meets the object twice.
func (h *Handle[T]) Retire(object *T) {
	h.checkNotScanning("Retire")
	h.guard.Use(handleName)
	if object == nil {
		panic("hazard: Retire needs an object, not nil")
	}
	h.domain.pending.add(object)
	h.retired = append(h.retired, object)
	if len(h.retired) >= h.scanAt {
		h.Scan()
	}
}

// Release clears the slots, and reclaims the handle's retired objects or leaves them to other handles. When the last
// handle is released after the others, nothing is left. A second Release does nothing.
func (h *Handle[T]) Release() {
	h.checkNotScanning("Release")
	if !h.guard.Close() {
		return
	}
	for i := range h.slots {
		h.slots[i].StoreRelease(nil)
	}
	h.record.released.Store(1)
	h.domain.records.Left()
	// A scan reads every handle's slots, so when thousands are released at once, only one in many may scan.
	if h.domain.unscanned.Add(uint64(1+len(h.retired)))*handlesPerRelease >= uint64(len(h.domain.records.Members())) {
		h.domain.unscanned.Store(0)
		h.scan()
	}
	h.abandon()
	h.reclaim = nil
}

func (h *Handle[T]) checkNotScanning(method string) {
	if h.scanning {
		panic("hazard: " + method + " was called from inside reclaim, which must not use the handle")
	}
}
