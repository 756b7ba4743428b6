// Package roster is a set that is read all the time and changes seldom, such as the handles of a pool.
// No call waits for another goroutine.
package roster

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/spin"
)

// A Member knows when it has left. Once Gone reports true, it always does.
type Member interface{ Gone() bool }

// A Roster lists members. Those that are gone stay listed until they are half of all, so adding and leaving take
// constant time on average. The zero Roster is empty.
type Roster[M Member] struct {
	// current is replaced by anyone, by compare-and-swap.
	current atomics.Pointer[edition[M]]
	// left counts the calls of Left since the last sweep.
	left atomics.Word
}

type edition[M Member] struct {
	members []M
	number  uint64
	sweeps  uint64 // editions with the same count begin with the same members
	// extended is set by the one Add that may use the room behind members. Any other must copy them.
	extended atomics.Word
}

// Members returns a list that never changes and must not be changed.
func (r *Roster[M]) Members() []M {
	members, _ := r.Edition()
	return members
}

// Edition is Members with a number that grows whenever the list is replaced.
func (r *Roster[M]) Edition() (members []M, number uint64) {
	if e := r.current.Load(); e != nil {
		return e.members, e.number
	}
	return nil, 0
}

// Add lists m.
func (r *Roster[M]) Add(m M) {
	for {
		old, next := r.current.Load(), new(edition[M])
		if old != nil {
			next.members, next.number, next.sweeps = old.members, old.number, old.sweeps
			if n := len(old.members); !old.extended.CompareAndSwap(0, 1) {
				// The other Add is likely done before a long list could be copied.
				if spin.For(min(n/16, 64)); r.current.Load() != old {
					continue
				}
				next.members = old.members[:n:n]
			}
		}
		next.members = append(next.members, m)
		next.number++
		if r.current.CompareAndSwap(old, next) {
			return
		}
	}
}

// Left tells the roster that one more member is gone.
func (r *Roster[M]) Left() {
	if 2*r.left.Add(1) < uint64(len(r.Members())) {
		return
	}
	r.left.Store(0) // whoever counted before this was gone before, and is swept below
	var kept []M
	var swept *edition[M] // the edition that kept was taken from
	for old := r.current.Load(); old != nil; old = r.current.Load() {
		// If only Adds have come between, go on with theirs. Starting again could lose to them for ever.
		rest := old.members
		if swept != nil && swept.sweeps == old.sweeps {
			rest = rest[len(swept.members):]
		} else {
			kept = nil
		}
		for _, m := range rest {
			if !m.Gone() {
				kept = append(kept, m)
			}
		}
		swept = old
		if r.current.CompareAndSwap(old, &edition[M]{members: kept, number: old.number + 1, sweeps: old.sweeps + 1}) {
			return
		}
	}
}
