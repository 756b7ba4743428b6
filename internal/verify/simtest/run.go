//go:build shoalsim

package simtest

import (
	"context"
	"slices"
	"time"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/fifomodel"
	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/fifo"
)

type (
	putter interface {
		Put(context.Context, int) error
		TryPut(int) error
		PutBatch(context.Context, []int) (int, error)
	}
	getter interface {
		Get(context.Context) (int, error)
		TryGet() (int, error)
		GetBatch(context.Context, []int) (int, error)
		FillBatch(context.Context, []int, time.Duration) (int, error)
	}
	// A queue is a pools.Pool or a fifo.Queue.
	queue interface {
		putter
		getter
		Close()
		Len() int
		NotEmpty() <-chan struct{}
		NotFull() <-chan struct{}
	}
)

// A poolRun is one run of a script on a pool or a fifo.Queue.
type poolRun struct {
	history
	queue     queue
	pool      *pools.Pool[int] // the same, or nil
	fifo      *fifo.Queue[int] // the same, or nil
	capacity  int
	producers ['e' - 'a' + 1]*pools.Producer[int]
	consumers ['z' - 'v' + 1]*pools.Consumer[int]
	ctx       context.Context
	cancel    func()
	move      func(*pools.Pool[int])
	// The moments at which a Close first began and first returned, the context ended, and all threads came to rest.
	closeBegin, closeEnd, cancelled, rest int
	// abandoned has what the word watch was given.
	abandoned []struct{ notEmpty, notFull <-chan struct{} }
	// ordered is the history once more, for a fifo.Queue.
	ordered []fifomodel.Call
}

func (r *poolRun) do(w word) {
	switch {
	case w.verb == closePool:
		r.close()
	case w.verb == yield:
		sched.Yield()
	case w.verb == relocate:
		sim.Logf("move")
		r.move(r.pool)
		sim.Logf("moved")
	case w.verb == cancel:
		sim.Opaque(func() {
			sim.Logf("cancel")
			r.cancelled = min(r.cancelled, sim.Now())
			r.cancel()
		})
	case w.verb == watch:
		sim.Logf("watch")
		r.abandoned = append(r.abandoned, struct{ notEmpty, notFull <-chan struct{} }{r.queue.NotEmpty(), r.queue.NotFull()})
	case w.verb == length:
		r.length()
	case w.handle == 'f':
		r.force(w)
	case r.pool == nil && w.verb != move: // it has no handles to make or release
	case w.handle == 'p' || r.pool == nil && w.puts():
		r.put(r.queue, w)
	case w.handle == 'g' || r.pool == nil:
		r.get(r.queue, w)
	case w.puts():
		act(w, &r.producers[w.handle-'a'], r.pool.NewProducer, func(p *pools.Producer[int]) { r.put(p, w) })
	default:
		act(w, &r.consumers[w.handle-'v'], r.pool.NewConsumer, func(c *pools.Consumer[int]) { r.get(c, w) })
	}
}

func (r *poolRun) close() {
	begin := sim.Step()
	r.closeBegin = min(r.closeBegin, begin)
	sim.Logf("close")
	r.queue.Close()
	r.closeEnd = min(r.closeEnd, sim.Now())
	r.note(begin, fifomodel.Close())
	sim.Logf("closed")
}

func (r *poolRun) length() int {
	begin := sim.Step()
	n := r.queue.Len()
	r.note(begin, fifomodel.Len(n))
	if sim.Logf("len %d", n); n < 0 || r.capacity != 0 && n > r.capacity {
		sim.Failf("Len is %d", n)
	}
	return n
}

// note records a call that has just returned.
func (r *poolRun) note(begin int, steps []fifomodel.Step) {
	r.ordered = append(r.ordered, fifomodel.Call{Client: sim.ID(), Start: int64(begin), End: int64(sim.Now()), Steps: steps})
}

func ids(items []int) (all []uint64) {
	for _, item := range items {
		all = append(all, uint64(item))
	}
	return all
}

// bySelect makes a call as a program does that waits only in select. busy is the error after which it tries again.
func bySelect(ctx context.Context, signal func() <-chan struct{}, try func() error, busy error) error {
	for ctx.Err() == nil && sim.Current().Sleep(signal(), ctx.Done()) {
		if err := try(); err != busy {
			return err
		}
		sched.Yield()
	}
	return ctx.Err()
}

func (r *poolRun) context(w word) context.Context {
	if w.cancellable {
		return r.ctx
	}
	return context.Background()
}

func (r *poolRun) put(p putter, w word) {
	var err error
	c, n := r.begin(w), 0
	switch {
	case w.batch:
		n, err = p.PutBatch(r.context(w), slices.Clone(c.items))
	case w.try:
		err = p.TryPut(c.items[0])
	case w.selects:
		err = bySelect(r.context(w), r.queue.NotFull, func() error { return p.TryPut(c.items[0]) }, pools.ErrFull)
	default:
		err = p.Put(r.context(w), c.items[0])
	}
	if !w.batch && err == nil {
		n = 1
	}
	r.endPut(c, n, err)
	r.note(c.begin, fifomodel.Put(ids(c.items[:n]), err))
}

// force enters a ForcePut in the history as a put, and if it dropped an item as a get too.
func (r *poolRun) force(w word) {
	w.try = true
	c, n := r.begin(w), 0
	dropped, ok, err := r.fifo.ForcePut(c.items[0])
	if err == nil {
		n = 1
	}
	if r.endPut(c, n, err); !ok {
		r.note(c.begin, fifomodel.Put(ids(c.items[:n]), err))
		return
	}
	drop := &call{word: word{text: w.text, handle: 'g', count: 1, try: true}, thread: c.thread, begin: c.begin}
	r.calls = append(r.calls, drop)
	r.endGet(drop, []int{dropped}, err)
	r.note(c.begin, fifomodel.Replace(uint64(c.items[0]), uint64(dropped)))
}

func (r *poolRun) get(g getter, w word) (found bool) {
	var err error
	c, items, n := r.begin(w), make([]int, w.count), 0
	c.buf = items
	try := func() (err error) {
		items[0], err = g.TryGet()
		return err
	}
	switch {
	case w.lingers:
		n, err = g.FillBatch(r.context(w), items, 24*time.Hour)
	case w.batch:
		n, err = g.GetBatch(r.context(w), items)
	case w.try:
		err = try()
	case w.selects:
		err = bySelect(r.context(w), r.queue.NotEmpty, try, pools.ErrEmpty)
	default:
		items[0], err = g.Get(r.context(w))
	}
	if !w.batch && err == nil {
		n = 1
	}
	r.endGet(c, items[:n], err)
	r.note(c.begin, fifomodel.Get(ids(items[:n]), err))
	return n > 0
}

// finish lets the threads come to rest, ends their waits with a Close, takes out what is left, and checks the history.
func (r *poolRun) finish() {
	asleep := sim.Quiesce()
	sim.Epilogue()
	r.rest = sim.Now()
	sim.Logf("all at rest, %d asleep", asleep)
	if asleep > 0 && r.closeEnd != never {
		sim.Failf("%d threads sleep after Close", asleep)
	}
	for _, c := range r.calls {
		if c.end == never && c.lingers {
			c.holding = slices.Index(append(slices.Clip(c.buf), 0), 0)
		}
	}
	length := r.length()
	r.checkAbandoned(length)
	if asleep == 0 && r.capacity != 0 {
		// Room that has leaked shows as an ErrFull that nothing justifies, and room from nowhere as an item too many.
		var p putter = r.queue
		if r.pool != nil {
			p = r.pool.NewProducer()
		}
		for range r.capacity - length + 1 {
			r.put(p, word{text: "fill", handle: 'a', count: 1, try: true})
		}
	}
	r.close()
	sim.Wait()
	r.checkAbandoned(length)
	var last getter = r.queue
	if r.pool != nil {
		last = r.pool.NewConsumer()
	}
	for more := true; more; {
		more = r.get(last, word{text: "drain", handle: 'z', count: 1, try: true})
	}
	r.check()
	if held := r.held(r.rest); asleep == 0 && length != held {
		sim.Failf("Len is %d at rest, with %d items inside", length, held)
	}
}
