package ring

import (
	"cmp"
	"context"

	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/waiting"
)

// sleep frees both locks, and waits until a call at the other end has served w, the ring closes or ctx ends. It is
// inlined, because each return after a sleep is a mispredicted branch.
func (r *Ring[T]) sleep(ctx context.Context, w *waiting.Waiter[T], other, own *end[T]) error {
	return inline.Error(func() (err error) {
		other.sleepers.Push(w)
		other.shut()
		other.sleeps++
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
		}
		return err
	})
}

func (r *Ring[T]) newWaiter() *waiting.Waiter[T] {
	r.check()
	if w, ok := r.kind.waiters.Get().(*waiting.Waiter[T]); ok {
		return w
	}
	return new(waiting.Waiter[T])
}

// Free gives back a waiter that is in no list, or nil.
func (r *Ring[T]) Free(w *waiting.Waiter[T]) {
	if w != nil {
		r.Forget(&w.Value)
		r.kind.waiters.Put(w)
	}
}
