package deque

import "github.com/shoal/shoal/internal/gear"

// Steal takes the older half of victim's items, but at most most, and returns how many that were. It returns the
// oldest, and pushes the others in their order.
func (d *Deque[T]) Steal(victim *Deque[T], most int) (oldest T, n int) {
	if n = min((victim.Len()+1)/2, most); n == 0 {
		return oldest, 0
	}
	d.Reserve(n - 1)
	victim.mu.Lock()
	top := victim.top.Load()
	// The store to top must precede the load of bottom, or the owner could take the same items.
	victim.top.Store(top + uint64(n))
	d.downshift.Ask(&victim.gear)
	d.downshift.Finish()
	if there := distance(top, victim.bottom.Load()); there < int64(n) {
		n = int(max(there, 0))
		victim.top.Store(top + uint64(n))
	}
	oldest = d.move(victim, top, n, false)
	victim.mu.Unlock()
	d.publish(n - 1)
	return oldest, n
}

// Draw is Steal from a queue, which is a deque whose owner never pops, and so need not be disturbed. It may take all
// items, and pushes them so that Pop returns them in the queue's order.
func (d *Deque[T]) Draw(queue *Deque[T], most int) (oldest T, n int) {
	d.Reserve(most - 1)
	queue.mu.Lock()
	top := queue.top.Load()
	n = min(queue.Len(), most)
	oldest = d.move(queue, top, n, true)
	queue.top.Store(top + uint64(n))
	queue.mu.Unlock()
	d.publish(n - 1)
	return oldest, n
}

// move takes n items from index top of source, whose lock is held. It returns the first, and puts the others past
// the bottom of d.
func (d *Deque[T]) move(source *Deque[T], top uint64, n int, reversed bool) (first T) {
	if n == 0 {
		return first
	}
	from, to, end := source.ring, d.ring, top+uint64(n)
	place, step := d.bottom.Load(), uint64(1)
	if reversed {
		place, step = place+uint64(n-2), -step
	}
	first = *slot(from, top)
	for i := top + 1; i != end; i++ {
		*slot(to, place) = *slot(from, i)
		place += step
	}
	if d.pointers {
		var none T
		for i := top; i != end; i++ {
			*slot(from, i) = none
		}
	}
	return first
}

// publish ends a push of n items with its fence.
func (d *Deque[T]) publish(n int) {
	if n > 0 {
		d.bottom.StoreRelease(d.bottom.Load() + uint64(n))
		d.gear.Fence()
	}
}

// Ask adds the owner to a downshift. Anyone may call it. After the downshift, either Empty sees a push, or the owner
// sees after that push what the caller stored before Ask.
func (d *Deque[T]) Ask(downshift *gear.Downshift) { downshift.Ask(&d.gear) }

// Empty reports whether there is nothing to steal. Unlike Len, it is not misled by a thief that overshoots. Anyone
// may call it.
func (d *Deque[T]) Empty() bool {
	d.mu.Lock()
	empty := d.Len() == 0
	d.mu.Unlock()
	return empty
}
