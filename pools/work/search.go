package work

import (
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

// The last searcher looks so many times more before it sleeps, with so many pauses in between: in all about as long
// as it takes to wake it.
const (
	extraLooks = 4
	lookPauses = 64
)

// find returns an item for a worker that has none, and may put more into its stock. It reports false when the run
// has ended. searching says whether the worker is already counted as a searcher.
func (w *Worker[T]) find(searching bool) (item T, root, ok bool) {
	r := w.run
	for ; ; searching = false {
		r.mu.Lock()
		if !searching {
			r.searching++
		}
		source := w.search()
		if source == nil {
			r.mu.Unlock()
			r.end(success)
			return item, false, false
		}
		r.searching--
		r.recruitAndUnlock()

		var n int
		if root = source == &r.roots; root {
			item, n = w.draw()
		} else {
			item, n = w.stock.Steal(&source.Deque, w.pace.appetite)
		}
		if n > 1 && w.stock.unlisted() {
			r.offer(&w.stock)
		}
		if n > 0 {
			w.pace.begin(n)
			return item, root, true
		}
	}
}

// draw takes roots. Those whose return must be counted go one at a time, since a stock cannot tell them from spawned
// items.
func (w *Worker[T]) draw() (item T, n int) {
	r := w.run
	if r.window.when == onReturn {
		return w.stock.Draw(&r.roots.Deque, 1)
	}
	item, n = w.stock.Draw(&r.roots.Deque, w.pace.appetite)
	if r.window.when == onDraw {
		r.release(n)
	}
	return item, n
}

// search returns a stock that seems to hold items, and sleeps while there is none. It returns nil if the run has
// stopped or every item is done. The caller holds mu and counts as a searcher, before and after.
func (w *Worker[T]) search() *stock[T] {
	r := w.run
	for {
		source := r.board.choose(&w.stock, &r.roots)
		if source == nil {
			source = w.linger()
		}
		if r.stopped.Load() != 0 {
			return nil
		}
		if source != nil {
			return source
		}
		r.board.withdraw(&w.stock)
		if (r.fed || r.resting) && r.roots.Empty() {
			if r.fed && r.awake() == r.searching { // a searcher has no items, and makes none
				return nil
			}
			r.board.withdraw(&r.roots) // which spares the sweep a heavy fence
		}
		if r.searching == 1 {
			if source = r.board.sweep(); source != nil {
				return source
			}
		}
		r.searching--
		r.asleep = append(r.asleep, w)
		w.parker.Park(&r.mu, nil)
		r.mu.Lock()
	}
}

// linger lets the only searcher look a few times more, if items can still come and that has paid of late. It releases
// mu in between. A feeder that has been woken may be waiting for this very P, so then it does not.
func (w *Worker[T]) linger() (source *stock[T]) {
	r := w.run
	if r.searching > 1 || r.resting || r.fed && r.awake() == 1 || !w.patience.Worth() {
		return nil
	}
	for look := 0; source == nil && look < sched.Scale(extraLooks, 1); look++ {
		r.mu.Unlock()
		spin.For(lookPauses)
		r.mu.Lock()
		source = r.board.choose(&w.stock, &r.roots)
	}
	w.patience.Settle(source != nil)
	return source
}

// announce finishes a push that needs a fence, or finds its stock unlisted.
func (r *run[T]) announce(s *stock[T]) {
	// The push must precede the load of listed, or a sweep could miss the item while the owner misses the sweep.
	s.Fence()
	if s.unlisted() {
		r.offer(s)
	}
}

// offer lists a stock into which its owner has pushed.
func (r *run[T]) offer(s *stock[T]) {
	r.mu.Lock()
	r.board.add(s)
	r.recruitAndUnlock()
}

// recruitAndUnlock sees to it that a worker is searching, unless the board is clear or all are busy.
func (r *run[T]) recruitAndUnlock() {
	switch {
	case r.searching > 0 || len(r.board.notices) == 0 || r.awake() == r.workers || r.stopped.Load() != 0:
		r.mu.Unlock()
	case len(r.asleep) > 0:
		sleeper := r.rouseWorker()
		r.mu.Unlock()
		sleeper.Wake()
	default:
		id := r.started
		r.started++
		r.searching++
		r.goroutines++
		r.mu.Unlock()
		sched.Go(func() { r.work(id) })
	}
}

// rouseWorker makes a searcher of the worker that has slept least, and returns what wakes it. The caller holds mu.
func (r *run[T]) rouseWorker() sched.Waker {
	last := len(r.asleep) - 1
	w := r.asleep[last]
	r.asleep = r.asleep[:last]
	r.searching++
	return w.parker.Waker()
}
