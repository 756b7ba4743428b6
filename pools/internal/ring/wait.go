package ring

import (
	"cmp"
	"context"

	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/waiting"
)

// sleep frees both locks, and waits until a call at the other end has served w, the ring closes or ctx ends. A getter
// passes where its item is to go. It is inlined, because each return after a sleep is a mispredicted branch.
func (r *Ring[T]) sleep(ctx context.Context, w *waiting.Waiter[T], other, own *end[T], into *T) error {
	return inline.Error(func() (err error) {
		other.sleepers.Push(w)
		other.shut()
		other.sleeps++
		often := other.sleeps > manySleeps
		own.seen = 0
		own.Unlock()
		var done <-chan struct{}
		if sched.CanEnd(ctx) {
			done = ctx.Done()
		}
		if !w.Parker.Park(&other.cursor, done) {
			other.Lock()
			other.sleepers.Withdraw(w)
			other.Unlock()
		}
		if w.Outcome.Load() != waiting.Served {
			err = cmp.Or(ctx.Err(), r.refusal())
		} else if into != nil {
			*into = w.Value
		}
		r.freeWaiter(w, other, often)
		return err
	})
}

// manySleeps earn an end a waiter of its own, unless its items are large. One that dies with a young ring is a loss.
const manySleeps = 64

// newWaiter needs the lock of e, where the waiter is to sleep.
func (r *Ring[T]) newWaiter(e *end[T]) *waiting.Waiter[T] {
	if w := e.spare.Load(); w != nil {
		e.spare.StoreRelease(nil)
		return w
	}
	if w, ok := r.kind.waiters.Get().(*waiting.Waiter[T]); ok {
		return w
	}
	return new(waiting.Waiter[T])
}

func (r *Ring[T]) freeWaiter(w *waiting.Waiter[T], e *end[T], often bool) {
	r.Forget(&w.Value)
	if often && r.kind.first > 1 && e.spare.Load() == nil {
		e.spare.StoreRelease(w)
	} else {
		r.kind.waiters.Put(w)
	}
}
