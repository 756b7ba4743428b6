package work

import (
	"context"
	"iter"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

var _ = Run[int] // see package inline

// Run calls fn for each item of roots and each item that is spawned, and returns nil when all are done.
//
// Otherwise it returns the first failure: an error from fn as it is, a [*PanicError] or [ErrGoexit] from fn or roots,
// or ctx.Err(). roots is then stopped at its next yield. If it may wait long for that, use [Serve].
//
// fn and roots run in goroutines of their own. When Run returns, they have returned and those goroutines have ended.
func Run[T any](ctx context.Context, roots iter.Seq[T], fn func(w *Worker[T], item T) error, opts ...Option) error {
	if roots == nil {
		return errNil("roots")
	}
	return Serve(ctx, func(context.Context) iter.Seq[T] { return roots }, fn, opts...)
}

// Serve is [Run] for a source that waits, such as the method All of a pool. source is called once, with the context
// of the run, so that a failure can wake it. The items that it has yielded by then but that have not started are
// dropped.
func Serve[T any](ctx context.Context, source func(context.Context) iter.Seq[T],
	fn func(w *Worker[T], item T) error, opts ...Option,
) error {
	switch {
	case ctx == nil:
		return errNil("ctx")
	case source == nil:
		return errNil("source")
	case fn == nil:
		return errNil("fn")
	}
	s, err := apply(opts)
	if err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	r := &run[T]{parent: ctx, canEnd: ctx.Done() != nil, fn: fn, workers: s.workers, sizes: sizesFor[T](s.workers)}
	r.ctx, r.cancel = context.WithCancelCause(ctx)
	defer r.cancel(nil)
	r.roots.Init(r.sizes.first, r.sizes.backlog)
	r.goroutines = 1
	r.start(func() error { return r.feed(source) }, func() {})
	return r.wait()
}

// A run is the state of one call of Serve.
type run[T any] struct {
	parent  context.Context
	canEnd  bool // whether parent can
	ctx     context.Context
	cancel  context.CancelCauseFunc
	fn      func(*Worker[T], T) error
	workers int
	sizes   sizes
	// stopped is set by whoever decides how the run ends.
	stopped atomics.Word
	// feederWaits is 1 while the feeder sleeps. It is written under mu.
	feederWaits atomics.Word

	// These belong to the feeder, the goroutine that pulls the roots.
	room     int // what it last reserved
	patience spin.Gamble
	roots    stock[T]

	// mu guards the rest. It is taken before the lock of a deque, never after.
	mu         sched.Mutex
	board      board[T]
	started    int          // workers
	searching  int          // workers that look for items, or have been woken to
	asleep     []*Worker[T] // the latest last
	fed        bool         // whether the roots have ended
	resting    bool         // whether the feeder sleeps, or has been woken and has not run yet
	goroutines int          // that have not ended
	feeder     sched.Parker
	caller     sched.Parker
	outcome    error
	_          atomics.Pad
}

// start runs body and then cleanUp in a goroutine that is already counted. It ends the run if body fails in any way.
func (r *run[T]) start(body func() error, cleanUp func()) {
	sched.Go(func() {
		err := ErrGoexit // unless body returns
		defer func() {
			if value := recover(); value != nil {
				r.end(func() error { return newPanicError(value) })
			} else if err != nil {
				r.end(func() error { return err })
			}
			cleanUp()
			r.leave()
		}()
		err = body()
	})
}

func (r *run[T]) leave() {
	var caller sched.Waker
	r.mu.Lock()
	if r.goroutines--; r.goroutines == 0 {
		caller = r.caller.Waker()
	}
	r.mu.Unlock()
	caller.Wake()
}

// wait returns the outcome when all goroutines have ended.
func (r *run[T]) wait() error {
	done := r.parent.Done()
	for r.mu.Lock(); r.goroutines > 0; r.mu.Lock() {
		if !r.caller.Park(&r.mu, done) {
			done = nil
			r.end(r.parent.Err)
		}
	}
	r.mu.Unlock()
	r.end(r.parent.Err) // they may all have seen the context end before the caller did
	r.roots.Discard()
	return r.outcome
}

// over reports whether no more calls may start. It asks the parent, since r.ctx hears of the parent's end later.
func (r *run[T]) over() bool { return r.stopped.Load() != 0 || r.canEnd && r.parent.Err() != nil }

// end ends the run with the given outcome, unless it or its context has ended before. The outcome is made after the
// workers are stopped, since a stack trace takes as long as thousands of calls.
func (r *run[T]) end(outcome func() error) {
	if !r.stopped.CompareAndSwap(0, 1) {
		return
	}
	err := r.parent.Err()
	if err == nil {
		err = outcome()
		r.cancel(err)
	}
	r.mu.Lock()
	r.outcome = err
	wakers := []sched.Waker{r.rouseFeeder()}
	for len(r.asleep) > 0 {
		wakers = append(wakers, r.rouseWorker())
	}
	r.mu.Unlock()
	for _, waker := range wakers {
		waker.Wake()
	}
}

// awake counts the workers that are busy or searching. The caller holds mu.
func (r *run[T]) awake() int { return r.started - len(r.asleep) }

func success() error { return nil }
