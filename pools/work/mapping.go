package work

import (
	"cmp"
	"context"

	"github.com/shoal/shoal/atomics"
)

// A mapping is the state of one range over a Stream. It is a run whose roots are jobs. That run never sees a failure,
// since the jobs before the one that failed must still be done.
type mapping[T, R any] struct {
	fn      func(context.Context, T) (R, error)
	run     *run[job[T, R]]
	results results[R]

	_ atomics.Pad
	// next is the place of the next item. Only the feeder uses it.
	next place[R]
	_    atomics.Pad
}

// A job is an item, and the place for its result.
type job[T, R any] struct {
	item T
	at   place[R]
}

// feed is the life of the feeder. However the source ends, the results end at the place of its next item.
func (m *mapping[T, R]) feed(from origin[T]) {
	r, err := m.run, ErrGoexit // unless the source returns
	defer func() {
		if value := recover(); value != nil {
			err = newPanicError(value)
		}
		m.endAt(m.next, err)
		r.finishRoots()
		r.leave()
	}()
	err = from.pull(r.ctx, func(item T) bool {
		at := m.next
		if m.next.index++; m.results.pastPage(m.next) {
			m.next = m.next.openingOf(m.results.extend())
		}
		return r.put(job[T, R]{item, at}) && m.results.wanted(m.next)
	})
}

// callAll does the job j, and then those in the worker's stock.
func (m *mapping[T, R]) callAll(w *Worker[job[T, R]], j job[T, R], _ bool) error {
	returned := false
	defer func() {
		if !returned { // here and not in callUntilPanic, where a panic during the Goexit would hide it
			m.outlast(w)
		}
	}()
	for ok := true; ok && !m.run.over(); j, ok = w.stock.Pop() {
		m.callUntilPanic(w, j)
	}
	if returned = true; m.run.over() {
		return errOver
	}
	return nil
}

// callUntilPanic is callAll for as long as fn returns, so that a whole run of jobs shares one deferred call.
func (m *mapping[T, R]) callUntilPanic(w *Worker[job[T, R]], j job[T, R]) {
	returned := false
	defer func() {
		if value := recover(); value != nil {
			m.endAt(j.at, newPanicError(value))
		} else if !returned {
			m.endAt(j.at, ErrGoexit)
		}
	}()
	for ok := true; ok && !m.run.over(); j, ok = w.stock.Pop() {
		if !m.results.wanted(j.at) {
			continue
		}
		result, err := m.fn(j.at.context(), j.item)
		if err != nil {
			m.endAt(j.at, err)
		} else if j.at.fill(result) {
			m.results.wake()
		}
	}
	returned = true
}

// outlast lives the rest of a worker's life in the middle of a Goexit, which nothing can stop.
func (m *mapping[T, R]) outlast(w *Worker[job[T, R]]) {
	if j, ok := w.stock.Pop(); !ok || m.callAll(w, j, false) == nil {
		_ = w.findAndCall(false) // it fails only when the run is over
	}
}

// endAt makes err, which is nil at the end of the source, follow the results before at.
func (m *mapping[T, R]) endAt(at place[R], err error) {
	if m.results.endAt(at, err); err != nil {
		m.run.cancel(err) // the run's own context is the source's
	}
}

// deliver yields the results, and returns the failure that follows them, if the loop gets that far.
func (m *mapping[T, R]) deliver(at place[R], yield func(R, error) bool) error {
	r := m.run
	for yielded, portion := 0, 1; ; {
		ready := at.ready()
		if yielded >= portion || !ready && yielded > 0 {
			r.release(yielded)
			yielded, portion = 0, r.window.portion()
		}
		if !ready {
			if ended, err := m.results.await(at, r.parent.Done()); ended {
				return cmp.Or(r.parent.Err(), err) // the context may be why the source or a call has ended
			}
		}
		if r.canEnd {
			if err := r.parent.Err(); err != nil {
				return err
			}
		}
		if !yield(m.results.take(at), nil) {
			return nil
		}
		yielded++
		if at.index++; m.results.pastPage(at) {
			at = at.openingOf(m.results.recycle(at.page))
			at.page.preload()
		}
	}
}

// stop ends the run and every context. If their parent has ended, it is left to pass on its own error and cause.
func (m *mapping[T, R]) stop(cause error) {
	m.run.end(func() error { return cause })
	if m.run.parent.Err() == nil {
		m.cancel(cause)
	}
}

// cancel ends the contexts of the source and of all calls.
func (m *mapping[T, R]) cancel(cause error) {
	m.run.cancel(cause)
	m.results.cancel(cause)
}
