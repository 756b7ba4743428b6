package hazard

import (
	"errors"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/disable"
	"github.com/shoal/shoal/internal/gear"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/roster"
)

const (
	maxSlots = 8 // a record's slots fill one cache line
	maxBatch = 1 << 20
	// handlesPerRelease is how many handles a Release scans on average, for itself and for each object it leaves.
	handlesPerRelease = 16
)

// A Domain is the handles that share one structure's objects of type T. Any goroutine may call its methods.
type Domain[T any] struct {
	pending      pending[T]
	slots, batch int
	records      roster.Roster[*record[T]]
	// orphans is what handles could not reclaim and do not keep. They push, and any scan takes all.
	orphans atomics.Pointer[orphanage[T]]
	// unscanned counts the releases, and the objects they left, since one of them scanned. Any Release writes it.
	unscanned atomics.Word
	// heavyFences is added to by scans.
	heavyFences atomics.Word
}

// A record is the part of a handle that scans read. Only the handle's goroutine writes slots and released.
type record[T any] struct {
	slots    [maxSlots]atomics.Pointer[T]
	gear     gear.Gear
	released atomics.Word
}

func (r *record[T]) Gone() bool { return r.released.Load() != 0 }

type orphanage[T any] struct {
	objects []*T
	next    *orphanage[T]
}

var _ = NewDomain[int] // see package inline

// NewDomain returns a domain in which each handle can protect slots objects at once, 1 to 8, and scans by itself
// after every batch retirements, 1 to 2^20.
func NewDomain[T any](slots, batch int) (*Domain[T], error) {
	err := errors.Join(
		guard.Range("hazard: slots", slots, 1, maxSlots),
		guard.Range("hazard: batch", batch, 1, maxBatch),
		disable.Err(),
	)
	if err != nil {
		return nil, err
	}
	return &Domain[T]{slots: slots, batch: batch}, nil
}

// NewHandle returns a handle, which must be released: one that is dropped protects its objects for as long as the
// domain lives.
//
// The handle's Retire, Scan and Release call reclaim once for each object that has become safe, which may be one
// that another handle retired. reclaim must not use the handle: Retire, Scan and Release panic there.
func (d *Domain[T]) NewHandle(reclaim func(*T)) *Handle[T] {
	if d == nil || d.slots == 0 {
		panic(guard.Zero("hazard.Domain", "hazard.NewDomain"))
	}
	if reclaim == nil {
		panic("hazard: NewHandle needs a reclaim function, not nil")
	}
	h := &Handle[T]{guard: guard.Open(), domain: d, reclaim: reclaim, scanAt: d.batch}
	h.slots = h.record.slots[:d.slots]
	d.records.Add(&h.record)
	return h
}

// HeavyFences returns how many heavy fences the domain's scans have paid. Each interrupts every running thread.
func (d *Domain[T]) HeavyFences() uint64 { return d.heavyFences.Load() }
