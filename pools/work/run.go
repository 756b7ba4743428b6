package work

import (
	"context"
	"iter"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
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
	return serve(ctx, origin[T]{items: roots}, fn, opts)
}

// Serve is [Run] for a source that waits, such as the method All of a pool. source is called once, with the context
// of the run, so that a failure can wake it. The items that it has yielded by then but that have not started are
// dropped.
func Serve[T any](ctx context.Context, source func(context.Context) iter.Seq[T],
	fn func(w *Worker[T], item T) error, opts ...Option,
) error {
	return serve(ctx, origin[T]{source: source}, fn, opts)
}

func serve[T any](ctx context.Context, from origin[T], fn function[T], opts []Option) error {
	s, err := prepare(ctx, from.given(), fn != nil, opts)
	if err != nil {
		return err
	}
	when, calls := onDraw, caller[T](fn)
	if s.lookahead > 0 {
		when, calls = onReturn, countedFunction[T](fn)
	}
	r := newRun(ctx, s, when, calls)
	defer r.cancel(nil)
	sched.Go(func() { r.feed(from) })
	return r.wait()
}

// A run is the state of one call of Serve, or one range over a Stream.
type run[T any] struct {
	parent  context.Context
	canEnd  bool // whether parent can
	ctx     context.Context
	cancel  context.CancelCauseFunc
	calls   caller[T]
	workers int
	sizes   sizes
	// stopped is set by whoever decides how the run ends.
	stopped atomics.Word

	// These belong to the feeder, the goroutine that pulls the roots.
	reserved int  // the most that it last asked of the queue
	fed      bool // whether the roots have ended; written under mu, where others may read it
	roots    stock[T]

	// mu guards what follows, up to the window. It is taken before the lock of a deque, never after.
	mu         sched.Mutex
	board      board[T]
	started    int          // workers
	searching  int          // workers that look for items, or have been woken to
	asleep     []*Worker[T] // the latest last
	resting    bool         // whether the feeder sleeps, or has been woken and has not run yet
	goroutines int          // that have not ended
	feeder     sched.Parker
	waiter     sched.Parker // the goroutine that began the run
	outcome    error
	// The lists begin here, which spares a short run their allocation.
	firstNotices [3]notice[T]
	firstAsleep  [2]*Worker[T]

	window window
	_      atomics.Pad
}

// newRun returns a run whose feeder is counted, and must be started.
func newRun[T any](ctx context.Context, s settings, when releasing, calls caller[T]) *run[T] {
	r := &run[T]{parent: ctx, canEnd: ctx.Done() != nil, calls: calls, workers: s.workers, goroutines: 1}
	r.ctx, r.cancel = context.WithCancelCause(ctx)
	r.board.notices, r.asleep = r.firstNotices[:0], r.firstAsleep[:0]
	r.sizes = sizesFor[T](s.workers, when)
	r.roots.Init(r.sizes.first, r.sizes.backlog)
	r.window.init(s, r.sizes.backlog, when)
	return r
}

// failOn ends the run if a goroutine that is about to leave has panicked with value, or else has failed with err.
func (r *run[T]) failOn(value any, err error) {
	if value != nil {
		r.end(func() error { return newPanicError(value) })
	} else if err != nil {
		r.end(func() error { return err })
	}
}

// leave is the last step of each goroutine.
func (r *run[T]) leave() {
	var waiter sched.Waker
	r.mu.Lock()
	if r.goroutines--; r.goroutines == 0 {
		waiter = r.waiter.Waker()
	}
	r.mu.Unlock()
	waiter.Wake()
}

// wait returns the outcome when all goroutines have ended.
func (r *run[T]) wait() error {
	done := r.parent.Done()
	for r.mu.Lock(); r.goroutines > 0; r.mu.Lock() {
		if !r.waiter.Park(&r.mu, done) {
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
		if err = outcome(); err != nil { // after a success, the loop of a Stream still needs the context
			r.cancel(err)
		}
	}
	r.mu.Lock()
	r.outcome = err
	wakers := append(make([]sched.Waker, 0, 4), r.rouseFeeder())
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
