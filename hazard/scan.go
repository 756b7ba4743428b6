package hazard

import (
	"slices"

	"github.com/shoal/shoal/atomics"
)

// Scan reclaims what nobody protects among the handle's retired objects, and those that other handles have left.
func (h *Handle[T]) Scan() {
	h.checkNotScanning("Scan")
	h.guard.Use(handleName)
	h.scan()
}

func (h *Handle[T]) scan() {
	h.adoptOrphans()
	if len(h.retired) == 0 {
		return
	}
	h.scanning = true
	defer func() { // reclaim may panic
		h.scanning = false
		clear(h.protected)
	}()
	h.markProtected()
	// Each object leaves the list before reclaim sees it, so that one which panics is not given it again.
	for i := len(h.retired) - 1; i >= 0; i-- {
		object, last := h.retired[i], len(h.retired)-1
		if !h.protected[object] {
			h.retired[i], h.retired[last] = h.retired[last], nil
			h.retired = h.retired[:last]
			h.domain.pending.remove(object)
			h.reclaim(object)
		}
	}
	// What many others protect must not wait for this handle, which may never scan again. Nor must its room for that.
	if few := h.domain.batch + 2*maxSlots; len(h.retired) > few {
		h.abandon()
	} else if cap(h.retired) > 4*few {
		h.retired, h.protected = append([]*T(nil), h.retired...), nil
	}
	h.scanAt = len(h.retired) + h.domain.batch
}

// abandon leaves the retired objects to whoever scans next.
func (h *Handle[T]) abandon() {
	if len(h.retired) > 0 {
		left := &orphanage[T]{objects: h.retired, next: h.domain.orphans.Load()}
		for !h.domain.orphans.CompareAndSwap(left.next, left) {
			left.next = h.domain.orphans.Load()
		}
	}
	h.retired, h.protected = nil, nil
}

func (h *Handle[T]) adoptOrphans() {
	if h.domain.orphans.Load() == nil {
		return
	}
	for o := h.domain.orphans.Swap(nil); o != nil; o = o.next {
		h.retired = append(h.retired, o.objects...)
	}
}

// markProtected reads every slot. A handle made after it began can no longer reach what is retired.
func (h *Handle[T]) markProtected() {
	atomics.FullFence() // the unlinking, which may be a release store, must precede the loads below
	records := h.domain.records.Members()
	for _, r := range records {
		if r != &h.record {
			h.downshift.Ask(&r.gear)
		}
	}
	// The other half of the fence in Announce.
	if h.downshift.Finish() {
		h.domain.heavyFences.Add(1)
	}
	if h.protected == nil {
		h.protected = make(map[*T]bool)
	}
	for i, object := range h.retired {
		if h.protected[object] = false; len(h.protected) == i {
			h.retired = slices.Delete(h.retired, i, i+1)
			panic(retiredTwice)
		}
	}
	for _, r := range records {
		for i := range h.domain.slots {
			if object := r.slots[i].Load(); object != nil {
				if _, retired := h.protected[object]; retired {
					h.protected[object] = true
				}
			}
		}
	}
}
