package ring

import (
	"context"

	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/waiting"
)

// Get moves the oldest item to *into. If the ring is empty it waits, or unless wait is set returns ErrEmpty. own is
// nil, or it and into come from Holder.
func (r *Ring[T]) Get(ctx context.Context, into *T, own *waiting.Waiter[T], wait bool) error {
	return inline.Inner(func() error {
		if sched.CanEnd(ctx) {
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		h := &r.head
		if !wait && h.stuck(&r.tail.cursor) && r.state.Load() == open && r.kind != nil {
			return waiting.ErrEmpty
		}
		if word := h.word.Load() &^ locked; !h.word.CompareAndSwap(word, word|locked) {
			r.collide(&h.cursor, wait)
		} else if window, i := h.window, h.next; uint(i) < uint(len(window)) && !r.shuffles() {
			if sched.Simulated {
				sched.Reads(window[i : i+1])
			}
			if *into = window[i]; r.scrub {
				var zero T
				window[i] = zero
			}
			h.next = i + 1
			h.word.StoreRelease(word + step)
			warmAhead(window, i)
			return nil
		}
		return r.getSlowly(ctx, into, own, wait)
	})
}

// Forget clears an item that has been used, if it could keep anything alive. That spares a loop the zeroing of others.
func (r *Ring[T]) Forget(item *T) {
	if r.scrub {
		var zero T
		*item = zero
	}
}

// getSlowly is called with the head's lock, and frees it.
func (r *Ring[T]) getSlowly(ctx context.Context, into *T, own *waiting.Waiter[T], wait bool) (err error) {
	h, t := &r.head, &r.tail
	r.checkLocked(&h.cursor)
	if h.next == len(h.window) && h.sleepers.First == nil && r.lingers(&h.cursor) {
		r.linger(&h.cursor, &t.cursor, wait)
	}
	if h.sleepers.First == nil && (h.next < len(h.window) || r.openHead()) {
		r.pop(into)
		h.tell(&t.cursor)
		h.Unlock()
		return nil
	}
	var waker sched.Waker
	t.Lock()
	switch putter := h.sleepers.First; {
	case r.openHead():
		if r.pop(into); putter != nil {
			r.refill(&putter.Value)
			waker = h.sleepers.Settle(putter, waiting.Served)
		} else {
			h.tell(&t.cursor)
		}
	case !r.isOpen():
		r.vacate()
		err = r.refusal()
	case !wait:
		err = waiting.ErrEmpty
	default:
		w := own
		if own == nil {
			w = r.newWaiter()
		}
		if err = r.sleep(ctx, w, t, h); own != nil {
			return err // into is own's value already
		}
		if err == nil {
			*into = w.Value
		}
		r.Free(w)
		return err
	}
	r.unlockBoth()
	waker.Wake()
	return err
}

// openHead sets the head's window, and reports whether it has an item. False is sure only with both locks.
func (r *Ring[T]) openHead() bool {
	h := &r.head
	items := h.reach(&r.tail.cursor)
	if items == 0 {
		return false
	}
	if drained := h.segment; h.next == len(drained.slots) {
		h.enter(drained.next)
		r.spares.keep(r.kind, drained)
	}
	h.open(items)
	return true
}

func (r *Ring[T]) pop(into *T) {
	h := &r.head
	if r.shuffles() {
		r.shuffle()
	}
	if sched.Simulated {
		sched.Reads(h.window[h.next : h.next+1])
	}
	if *into = h.window[h.next]; r.scrub {
		var zero T
		h.window[h.next] = zero
	}
	h.next++
}

func (r *Ring[T]) shuffles() bool { return guard.Race && r.owner != nil }

// GetBatch waits for one item, and moves up to len(buf) to the start of buf.
func (r *Ring[T]) GetBatch(ctx context.Context, buf []T) (n int, err error) {
	r.check()
	if err = ctx.Err(); err != nil || len(buf) == 0 {
		return 0, err
	}
	if err = r.Get(ctx, &buf[0], nil, true); err != nil {
		return 0, err
	}
	return 1 + r.Drain(buf[1:]), nil
}

// Drain moves the items that are there to the start of buf, and returns how many.
func (r *Ring[T]) Drain(buf []T) (n int) {
	for n < len(buf) && !r.head.stuck(&r.tail.cursor) {
		moved := r.getRun(buf[n:])
		if moved == 0 {
			if r.Get(context.Background(), &buf[n], nil, false) != nil {
				break
			}
			moved = 1
		}
		n += moved
	}
	return n
}

// getRun is putRun's twin.
func (r *Ring[T]) getRun(buf []T) (n int) {
	h := &r.head
	h.Lock()
	if h.sleepers.First == nil && !r.shuffles() && (len(h.window)-h.next >= len(buf) || r.openHead()) {
		n = copy(buf, h.window[h.next:])
		r.skip(n)
		h.tell(&r.tail.cursor)
	}
	h.Unlock()
	return n
}

// skip moves the head past n items of its window that have been copied.
func (r *Ring[T]) skip(n int) {
	h := &r.head
	run := h.window[h.next : h.next+n]
	if sched.Reads(run); r.scrub {
		clear(run)
	}
	h.next += n
}
