package work

import (
	"context"
	"iter"

	"github.com/shoal/shoal/internal/inline"
)

const lateYield = "work: the roots called yield after they had returned"

// An origin is where the items of a run come from: a sequence, or else a source that makes one.
type origin[T any] struct {
	items  iter.Seq[T]
	source func(context.Context) iter.Seq[T]
}

func (o origin[T]) given() bool { return o.items != nil || o.source != nil }

// pull gives the items to put.
func (o origin[T]) pull(ctx context.Context, put func(T) bool) error {
	if o.items == nil {
		if o.items = o.source(ctx); o.items == nil {
			return errNil("the sequence that source returned")
		}
	}
	o.items(put) // a range statement would cost more than the push
	return nil
}

// feed is the life of the feeder.
func (r *run[T]) feed(from origin[T]) {
	err := ErrGoexit // unless the roots return
	defer func() {
		r.failOn(recover(), err)
		r.leave()
	}()
	if err = from.pull(r.ctx, func(item T) bool { return r.put(item) }); err == nil {
		r.finishRoots()
	}
}

// put publishes a root, since the next may never come. It returns when the next may be pulled, or reports false if
// the run is over.
func (r *run[T]) put(item T) bool {
	return inline.Value(func() bool {
		if r.fed {
			panic(lateYield)
		}
		if r.over() {
			return false
		}
		if r.roots.Full() {
			r.reserve()
		}
		r.roots.Push(item)
		if !r.roots.Light() || r.roots.unlisted() {
			r.announce(&r.roots)
		}
		r.window.pulled++
		return r.window.pulled != r.window.checkpoint || r.awaitRoom()
	})
}

// finishRoots follows the return of the roots.
func (r *run[T]) finishRoots() {
	r.mu.Lock()
	r.fed = true
	finished := r.awake() == 0
	r.mu.Unlock()
	if finished {
		r.end(success)
	}
}

// reserve makes room in the queue for what the window lets in.
func (r *run[T]) reserve() {
	r.reserved = min(4*r.reserved+1, r.sizes.backlog/2) // a few roots do not pay for a whole backlog
	r.roots.Reserve(int(min(int64(r.reserved), r.window.room())))
	r.roots.Warm()
}
