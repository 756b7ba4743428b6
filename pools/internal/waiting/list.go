// Package waiting is how the calls of a queue wait, whatever holds its items: a list of sleepers, the watchers that
// select and lingering batches need, and the errors with which calls give up. Nothing here has a lock of its own.
package waiting

import (
	"errors"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// The errors of pools and fifo.
var (
	ErrClosed = errors.New("pools: closed")
	ErrEmpty  = errors.New("pools: empty")
	ErrFull   = errors.New("pools: full")
)

// A Waiter is a waiting call, which brings or is given a V. While it is in a list, it belongs to that list's lock.
type Waiter[V any] struct {
	prev, next *Waiter[V]
	Parker     sched.Parker
	// Outcome is set by whoever settles the waiter, which gives it back to its call. Waking orders nothing, so the
	// call loads Outcome before it reads Value.
	Outcome atomics.Word
	Value   V
}

// The outcomes of a wait.
const (
	Unsettled = iota
	Served    // it has what it waited for
	Dismissed // it never will have here
)

// Next returns the waiter behind w in its list.
func (w *Waiter[V]) Next() *Waiter[V] { return w.next }

// A List is some waiters, oldest first. The zero List is empty.
type List[V any] struct {
	First, last *Waiter[V]
}

// Push adds w, unsettled.
func (l *List[V]) Push(w *Waiter[V]) {
	w.Outcome.StoreRelaxed(Unsettled)
	if w.prev = l.last; l.last != nil {
		l.last.next = w
	} else {
		l.First = w
	}
	l.last = w
}

// Insert adds w, unsettled, ahead of a waiter in the list, or last if that is nil.
func (l *List[V]) Insert(w, behind *Waiter[V]) {
	if behind == nil {
		l.Push(w)
		return
	}
	w.Outcome.StoreRelaxed(Unsettled)
	if w.prev, w.next = behind.prev, behind; w.prev != nil {
		w.prev.next = w
	} else {
		l.First = w
	}
	behind.prev = w
}

// Remove takes w out of the list.
func (l *List[V]) Remove(w *Waiter[V]) {
	if w.prev != nil {
		w.prev.next = w.next
	} else {
		l.First = w.next
	}
	if w.next != nil {
		w.next.prev = w.prev
	} else {
		l.last = w.prev
	}
	w.prev, w.next = nil, nil
}

// Settle ends the wait of w, which must be parked. Call Wake on the result, best after unlocking.
func (l *List[V]) Settle(w *Waiter[V], outcome uint64) sched.Waker {
	l.Remove(w)
	waker := w.Parker.Waker()
	w.Outcome.StoreRelease(outcome) // after the last use of w
	return waker
}

// Dismiss ends every wait.
func (l *List[V]) Dismiss() {
	for l.First != nil {
		l.Settle(l.First, Dismissed).Wake()
	}
}

// Withdraw removes a waiter whose context has ended, unless it has been settled meanwhile.
func (l *List[V]) Withdraw(w *Waiter[V]) {
	if w.Outcome.Load() == Unsettled {
		l.Remove(w)
	}
}
