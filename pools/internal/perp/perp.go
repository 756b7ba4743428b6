// Package perp lends goroutines a handle that belongs to the P they run on, without a locked instruction.
//
// A goroutine is pinned only while it marks the handle as lent, so it may do anything while it has the handle, also
// block. If it is descheduled meanwhile, the next goroutine on that P gives the P a new handle, and the old one is
// released when it comes back. So there is one handle per P, and one per call that is stuck.
package perp

import (
	"slices"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
)

// A Handle is what is lent.
type Handle interface{ Release() }

// A Shelf has a handle for each P that has asked for one. The zero Shelf is empty.
type Shelf[H Handle] struct {
	// loans is indexed by P, and replaced under mu.
	loans atomics.Pointer[[]*Loan[H]]

	mu       sched.Mutex
	replaced *Loan[H] // the loan that was removed last
}

// A Loan is a handle and whether it is lent.
type Loan[H Handle] struct {
	Handle H
	_      atomics.Pad
	// lent is set by a goroutine that is pinned to the loan's P, and cleared by the borrower wherever it then runs.
	lent atomics.Word
	// overdue is set by the goroutine that replaces the loan.
	overdue atomics.Word
	_       atomics.Pad
}

// Visit returns the current P's loan, or nil if it has none that is free. Until Leave or Keep the goroutine is pinned,
// so it may use the handle but must not block.
func (s *Shelf[H]) Visit() *Loan[H] {
	return inline.Value(func() *Loan[H] {
		p := sched.Pin()
		if loans := s.loans.Load(); loans != nil {
			if uint(p) < uint(len(*loans)) {
				if l := (*loans)[p]; l != nil {
					if l.free() {
						return l
					}
				}
			}
		}
		sched.Unpin()
		if !sched.CanPin {
			return s.borrowAny()
		}
		return nil
	})
}

// free is false for a loan that is lent. Where pinning excludes nobody, it also makes that so.
func (l *Loan[H]) free() bool {
	if !sched.CanPin {
		return l.lent.CompareAndSwap(0, 1)
	}
	return l.lent.Load() == 0
}

// Leave ends a visit.
func (l *Loan[H]) Leave() {
	inline.Call(func() {
		if !sched.CanPin {
			l.Return()
		} else if guard.Race { // to which pinning orders nothing
			l.lent.StoreRelease(0)
		}
		sched.Unpin()
	})
}

// Keep turns a visit into a loan.
func (l *Loan[H]) Keep() {
	l.lent.StoreRelaxed(1)
	sched.Unpin()
}

// Borrow lends the current P's handle. If it returns nil, call Replace.
func (s *Shelf[H]) Borrow() *Loan[H] {
	l := s.Visit()
	if l != nil {
		l.Keep()
	}
	return l
}

// borrowAny serves a build in which running goroutines can have the same P number.
func (s *Shelf[H]) borrowAny() *Loan[H] {
	if loans := s.loans.Load(); loans != nil {
		for _, l := range *loans {
			if l != nil && l.free() {
				return l
			}
		}
	}
	return nil
}

// Replace makes a new handle that of the current P, and lends it.
func (s *Shelf[H]) Replace(handle H) *Loan[H] {
	l := &Loan[H]{Handle: handle}
	l.lent.StoreRelaxed(1)
	s.mu.Lock()
	var loans []*Loan[H]
	if old := s.loans.Load(); old != nil {
		loans = slices.Clone(*old)
	}
	// Only a goroutine that is pinned to a P may remove its loan, or another could be about to take that.
	p := sched.Pin()
	for p >= len(loans) {
		sched.Unpin()
		loans = append(loans, make([]*Loan[H], p+1-len(loans))...)
		p = sched.Pin()
	}
	if !sched.CanPin && loans[p] != nil && len(loans) < 2*sched.Procs() {
		p, loans = len(loans), append(loans, nil)
	}
	old := loans[p]
	loans[p] = l
	s.loans.Store(&loans)
	sched.Unpin()
	var earlier *Loan[H]
	if old != nil {
		earlier, s.replaced = s.replaced, old
	}
	s.mu.Unlock()
	if old != nil {
		old.overdue.Store(1)
		old.releaseIfBack()
	}
	if earlier != nil {
		earlier.releaseIfBack()
	}
	return l
}

// Return ends the loan.
func (l *Loan[H]) Return() {
	inline.Call(func() {
		l.lent.StoreRelease(0)
		// Without a fence, this and Replace can both miss the other. The next Replace then releases the handle.
		if l.overdue.Load() != 0 {
			l.releaseIfBack()
		}
	})
}

// releaseIfBack releases the handle of a loan that has been replaced, by borrowing it for good.
func (l *Loan[H]) releaseIfBack() {
	if l.lent.CompareAndSwap(0, 1) {
		l.Handle.Release()
	}
}
