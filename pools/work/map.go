package work

import (
	"context"
	"iter"

	"github.com/shoal/shoal/internal/sched"
)

var _ = Map[int, int] // see package inline

// Map calls fn for the items of in, in parallel, and yields the results in the order of in. A result is yielded as
// soon as it and all before it are ready, also while in waits for its next item. Each range over the sequence is a
// run of its own, which ranges over in again.
//
// If fn fails for an item, Map yields every result before it, then the failure with a zero R, and ends. The calls for
// later items have their context ended at once, and those for earlier items go on. A failure is an error from fn as
// it is, or a [*PanicError] or [ErrGoexit] from fn or in. When ctx ends, ctx.Err() is yielded next, in place of any
// results that are left. A bad argument is yielded as an error too.
//
// fn and in run in goroutines of their own. When the loop ends, also by break or a panic, the contexts of all calls
// end and in is stopped at its next yield. If it may wait long for that, use [Stream]. The loop is left when fn and in
// have returned and those goroutines have ended. A failure is yielded before that wait.
//
// A call synchronizes before the yield of its result. Its context lasts at least until the loop's body has returned
// for that result, unless ctx ends, so a result may depend on it as the body of an HTTP response does.
func Map[T, R any](ctx context.Context, in iter.Seq[T], fn func(ctx context.Context, item T) (R, error),
	opts ...Option,
) iter.Seq2[R, error] {
	if in == nil {
		return func(yield func(R, error) bool) { yieldError(yield, errNil("in")) }
	}
	return stream(ctx, origin[T]{items: in}, fn, opts)
}

// Stream is [Map] for a source that waits, such as the method All of a queue. source is called once for each range,
// with a context that ends at a failure or with the loop, and so wakes it. The items that it has yielded by then but
// whose results have not been yielded are dropped.
func Stream[T, R any](ctx context.Context, source func(context.Context) iter.Seq[T],
	fn func(ctx context.Context, item T) (R, error), opts ...Option,
) iter.Seq2[R, error] {
	return stream(ctx, origin[T]{source: source}, fn, opts)
}

func stream[T, R any](ctx context.Context, from origin[T], fn func(context.Context, T) (R, error), opts []Option,
) iter.Seq2[R, error] {
	return func(yield func(R, error) bool) {
		s, err := prepare(ctx, from.given(), fn != nil, opts)
		if err != nil {
			yieldError(yield, err)
			return
		}
		m := &mapping[T, R]{fn: fn}
		m.run = newRun(ctx, s, onYield, caller[job[T, R]](m))
		m.run.window.narrow(sizesFor[R](s.workers, onYield).backlog)
		first := m.results.init(ctx)
		m.next = first
		sched.Go(func() { m.feed(from) })
		defer func() {
			m.stop(context.Canceled)
			_ = m.run.wait() // the loop has had the outcome
			m.cancel(nil)    // in case the parent has not passed its end on yet
		}()
		if err := m.deliver(first, yield); err != nil {
			m.stop(err)
			yieldError(yield, err)
		}
	}
}

func yieldError[R any](yield func(R, error) bool, err error) {
	var none R
	yield(none, err)
}
