package ring

import (
	"context"

	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/pools/internal/waiting"
)

// Put adds *item. If the ring is full it waits, or unless wait is set returns ErrFull. The item comes by pointer so
// that a large one is copied once.
func (r *Ring[T]) Put(ctx context.Context, item *T, wait bool) error {
	return inline.Inner(func() error {
		if sched.CanEnd(ctx) {
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		t := &r.tail
		if !wait && t.stuck(&r.head.cursor) && r.state.Load() == open && r.kind != nil {
			return waiting.ErrFull
		}
		if word := t.word.Load() &^ locked; !t.word.CompareAndSwap(word, word|locked) {
			r.collide(&t.cursor, wait)
		} else if window, i := t.window, t.next; uint(i) < uint(len(window)) {
			if sched.Simulated {
				sched.Writes(window[i : i+1])
			}
			window[i] = *item
			t.next = i + 1
			t.word.StoreRelease(word + step)
			warmAhead(window, i)
			return nil
		}
		return r.putSlowly(ctx, item, wait)
	})
}

// putSlowly is called with the tail's lock, and frees it.
func (r *Ring[T]) putSlowly(ctx context.Context, item *T, wait bool) error {
	t := &r.tail
	r.checkLocked(&t.cursor)
	if t.next == len(t.window) && t.sleepers.First == nil {
		if r.lingers(&t.cursor) {
			r.linger(&t.cursor, &r.head.cursor, wait)
		}
		if r.full() {
			if r.lockHeadToo(); r.full() {
				if !wait {
					r.unlockBoth()
					return waiting.ErrFull
				}
				w := r.newWaiter()
				w.Value = *item
				err := r.sleep(ctx, w, &r.head, t)
				r.Free(w)
				return err
			}
			r.head.Unlock()
		}
	}
	waker, err := r.offer(item)
	t.Unlock()
	waker.Wake()
	return err
}

// full reports whether the ring is open and has no room. It needs the tail's lock, and true is sure only with both.
func (r *Ring[T]) full() bool { return r.tail.reach(&r.head.cursor) == 0 && r.isOpen() }

// offer gives the item to the oldest getter, or else to the ring. It needs the tail's lock, under which the ring
// has been seen not to be full.
func (r *Ring[T]) offer(item *T) (waker sched.Waker, err error) {
	t := &r.tail
	if getter := t.sleepers.First; getter != nil {
		getter.Value = *item
		return t.sleepers.Settle(getter, waiting.Served), nil
	}
	if t.next == len(t.window) {
		if err = r.openTail(); err != nil {
			return waker, err
		}
	}
	t.push(item)
	t.tell(&r.head.cursor)
	return waker, nil
}

// openTail gives the tail a window of at least one slot.
func (r *Ring[T]) openTail() error {
	t := &r.tail
	if !r.isOpen() {
		return r.refusal()
	}
	room := t.reach(&r.head.cursor)
	if room == 0 {
		return waiting.ErrFull
	}
	if t.next == len(t.segment.slots) && r.owner != nil {
		if held := r.capacity - room; r.owner.Outgrown(t.position()-held, held, t.sleeps) {
			return ErrOutgrown
		}
	}
	r.extendTail(room)
	return nil
}

func (r *Ring[T]) extendTail(room uint64) {
	t := &r.tail
	if t.next == len(t.segment.slots) {
		t.segment.next = r.spares.take(r.kind, r.kind.length(t.next, t.position(), r.capacity-room, r.capacity))
		t.enter(t.segment.next)
	}
	t.open(room)
}

func (e *end[T]) push(item *T) {
	if sched.Simulated {
		sched.Writes(e.window[e.next : e.next+1])
	}
	e.window[e.next] = *item
	e.next++
}

// refill gives the room of the item that was just popped from a full ring to another. It needs both locks.
func (r *Ring[T]) refill(item *T) {
	r.extendTail(1)
	r.tail.push(item)
	r.head.shut() // others may still wait for room
}

// PutBatch adds items from the start, waits while the ring is full, and returns how many it put.
func (r *Ring[T]) PutBatch(ctx context.Context, items []T) (n int, err error) {
	r.check()
	for err = ctx.Err(); err == nil && n < len(items); {
		moved := r.putRun(items[n:])
		if moved == 0 {
			if err = r.Put(ctx, &items[n], true); err != nil {
				break
			}
			moved = 1
		}
		if n += moved; n < len(items) {
			err = ctx.Err()
		}
	}
	return n, err
}

// putRun adds as many leading items as one window takes, so it keeps the lock for no longer than a segment's copy.
func (r *Ring[T]) putRun(items []T) (n int) {
	t := &r.tail
	t.Lock()
	if t.sleepers.First == nil && (len(t.window)-t.next >= len(items) || r.openTail() == nil) {
		n = copy(t.window[t.next:], items)
		sched.Writes(t.window[t.next : t.next+n])
		t.next += n
		t.tell(&r.head.cursor)
	}
	t.Unlock()
	return n
}

// ForcePut adds *item. If the ring is full it moves the oldest item to *dropped in the same step, and reports so.
func (r *Ring[T]) ForcePut(item, dropped *T) (ok bool, err error) {
	r.check()
	if r.tail.Lock(); r.tail.next == len(r.tail.window) && r.full() {
		if r.lockHeadToo(); r.full() {
			r.openHead()
			r.pop(dropped)
			r.refill(item)
			r.head.Unlock()
			r.tail.Unlock()
			return true, nil
		}
		r.head.Unlock()
	}
	waker, err := r.offer(item)
	r.tail.Unlock()
	waker.Wake()
	return false, err
}
