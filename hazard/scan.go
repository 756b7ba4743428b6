package hazard

import "github.com/shoal/shoal/atomics"

// Scan reclaims each of the handle's retired objects that nobody protects.
func (h *Handle[T]) Scan() {
	h.guard.Use(handleName)
	h.scan()
}

func (h *Handle[T]) scan() {
	h.adoptOrphans()
	if len(h.retired) == 0 {
		return
	}
	h.collectProtected()
	// Each object leaves the list before reclaim sees it, so that one which panics is not given it again.
	for i := len(h.retired) - 1; i >= 0; i-- {
		object, last := h.retired[i], len(h.retired)-1
		if _, ok := h.protected[object]; !ok {
			h.retired[i], h.retired[last] = h.retired[last], nil
			h.retired = h.retired[:last]
			h.reclaim(object)
		}
	}
	clear(h.protected)
	h.scanAt = len(h.retired) + h.domain.batch
}

func (h *Handle[T]) adoptOrphans() {
	if h.domain.orphans.Load() == nil {
		return
	}
	for o := h.domain.orphans.Swap(nil); o != nil; o = o.next {
		h.retired = append(h.retired, o.objects...)
	}
}

// collectProtected reads every slot. A handle made after it began can no longer reach what is retired.
func (h *Handle[T]) collectProtected() {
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
		h.protected = make(map[*T]struct{})
	}
	for _, r := range records {
		for i := range h.domain.slots {
			if object := r.slots[i].Load(); object != nil {
				h.protected[object] = struct{}{}
			}
		}
	}
}
