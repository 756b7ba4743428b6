//go:build shoalsim

package simtest

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/pools"
)

// poolCases suit every capacity. Their setups must not wait, so they hold one item at most.
var poolCases = []Case{
	{Name: "put meets sleeper", Threads: []string{"a", "x"}, Preemptions: 3},
	{Name: "warm put meets sleeper", Setup: "a x a x a x a x", Threads: []string{"a", "x"}},
	{Name: "warm put meets try", Setup: "a x a x a x a x", Threads: []string{"a", "x?"}},
	{Name: "two sleepers", Threads: []string{"x", "y", "a a"}, Preemptions: 1},
	{Name: "batch meets two sleepers", Threads: []string{"x", "y", "a2"}, Preemptions: 1},
	{Name: "batch meets batch", Threads: []string{"a3", "x2"}},
	{Name: "close against put", Threads: []string{"a", "close x?"}},
	{Name: "close against warm put", Setup: "a x a x a x a x", Threads: []string{"a", "close x"}},
	{Name: "close against batch", Setup: "a x", Threads: []string{"a2", "close", "x"}, Preemptions: 1},
	{Name: "close against sleeper", Threads: []string{"x", "close"}},
	{Name: "close twice", Setup: "a x", Threads: []string{"a", "close x?", "close b?"}, Preemptions: 1},
	{Name: "cancel against wake", Threads: []string{"x~", "y", "a cancel"}, Preemptions: 1},
	{Name: "cancel against put", Threads: []string{"x~", "a", "cancel"}, Preemptions: 1},
	{Name: "handles released", Setup: "a x", Threads: []string{"a a-", "x? x- y"}},
	{Name: "no handles", Threads: []string{"p", "g"}},
	{Name: "no handles, two getters", Setup: "p g", Threads: []string{"p g?", "g?"}},
}

// fullCases start from a pool that is full, or has room for one item.
func fullCases(capacity int) []Case {
	nearly := strings.Repeat("a ", capacity-1)
	full := nearly + "a "
	warm := full + "x a x a x a x a "
	return []Case{
		{Name: "get meets sleeper", Setup: full, Threads: []string{"a", "x"}},
		{Name: "warm get meets sleeper", Setup: warm, Threads: []string{"b", "x"}},
		{Name: "warm get meets try", Setup: warm, Threads: []string{"b?", "x"}},
		{Name: "last room", Setup: nearly, Threads: []string{"a?", "b?"}},
		{Name: "last room, warm", Setup: warm + "x", Threads: []string{"a?", "b?"}},
		{Name: "leased room", Setup: "a x a x a x a x a", Threads: []string{"a?", strings.Repeat("b? ", capacity)}},
		{Name: "two sleepers for room", Setup: full, Threads: []string{"a", "b", "x2"}, Preemptions: 1},
		{Name: "close against full", Setup: full, Threads: []string{"a", "close", "x"}, Preemptions: 1},
		{Name: "cancel against room", Setup: full, Threads: []string{"a~", "b", "x cancel"}, Preemptions: 1},
	}
}

// Pool runs the suite for pools, as a subtest with the given name. capacity is 0 for none, and create is pools.New[int]
// or a function that calls pools.Over. Options.Locked is implied.
//
// Beyond what Bag checks, ErrFull and ErrClosed must be justified, the capacity exact, and when all threads have come
// to rest, none may sleep beside an item, beside room, after a Close or after its context has ended.
func Pool(t *testing.T, name string, create func(...pools.Option) (*pools.Pool[int], error), capacity int, o Options) {
	t.Helper()
	cases, opts := poolCases, []pools.Option(nil)
	if capacity != 0 {
		cases, opts = slices.Concat(cases, fullCases(capacity)), append(opts, pools.WithCapacity(capacity))
	}
	scenario := func(c Case) func() {
		p := c.compile()
		return func() {
			pool, err := create(opts...)
			if err != nil {
				sim.Failf("%v", err)
			}
			r := &poolRun{pool: pool, capacity: capacity, closeBegin: never, closeEnd: never, cancelled: never}
			r.move = o.Move
			r.ctx, r.cancel = context.WithCancel(context.Background())
			p.run(r.do)
			r.finish()
			if o.After != nil {
				o.After()
			}
		}
	}
	t.Run(name, func(t *testing.T) {
		for _, c := range o.cases(cases) {
			t.Run(c.Name, func(t *testing.T) { o.inBothGears(t, c, scenario(c)) })
		}
		o.random(t, false, func(t *testing.T, random *rand.Rand, cfg sim.Config) {
			sim.Check(t, cfg, scenario(randomPoolCase(random, o)))
		})
	})
}

func randomPoolCase(random *rand.Rand, o Options) Case {
	c := randomCase(random, func(move string) string {
		if random.IntN(4) == 0 {
			move = map[bool]string{true: "p", false: "g"}[move[0] <= 'e'] + move[1:]
		}
		switch n := random.IntN(6); {
		case n < 2 && len(move) == 1:
			return move + "?"
		case n == 2:
			return move + "~"
		case n == 3:
			return move + " yield"
		}
		return move
	})
	c.Setup = strings.NewReplacer("a ", "a? ", "b ", "b? ").Replace(c.Setup)
	if o.WarmUp != "" {
		c.Setup = c.Setup[:strings.LastIndex(c.Setup, "+")+1] + " " + o.WarmUp
	}
	events := []string{"cancel", "close"}
	if o.Move != nil {
		events = append(events, "move", "move")
	}
	for _, event := range events {
		if random.IntN(2) == 0 {
			i := random.IntN(len(c.Threads))
			words := strings.Fields(c.Threads[i])
			c.Threads[i] = strings.Join(slices.Insert(words, random.IntN(len(words)+1), event), " ")
		}
	}
	return c
}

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
	}
)

type unusedHandle struct{}

func (unusedHandle) Put(int) {
	sim.Failf("the pool put through a handle that was only adopted and released")
}
func (unusedHandle) Release() {}

// A poolRun is one run of a script on a pool.
type poolRun struct {
	history
	pool      *pools.Pool[int]
	capacity  int
	producers ['e' - 'a' + 1]*pools.Producer[int]
	consumers ['z' - 'v' + 1]*pools.Consumer[int]
	ctx       context.Context
	cancel    func()
	move      func(*pools.Pool[int])
	// The moments at which a Close first began and first returned, the context ended, and all threads came to rest.
	closeBegin, closeEnd, cancelled, rest int
}

func (r *poolRun) do(w word) {
	switch {
	case w.verb == closePool:
		r.close()
	case w.verb == yield:
		sched.Yield()
	case w.verb == foreign:
		r.pool.ProducerFrom(unusedHandle{}).Release()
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
	case w.handle == 'p':
		r.put(r.pool, w)
	case w.handle == 'g':
		r.get(r.pool, w)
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
	r.pool.Close()
	r.closeEnd = min(r.closeEnd, sim.Now())
	sim.Logf("closed")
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
	default:
		err = p.Put(r.context(w), c.items[0])
	}
	if !w.batch && err == nil {
		n = 1
	}
	r.endPut(c, n, err)
}

func (r *poolRun) get(g getter, w word) (found bool) {
	var err error
	c, items, n := r.begin(w), make([]int, w.count), 0
	switch {
	case w.batch:
		n, err = g.GetBatch(r.context(w), items)
	case w.try:
		items[0], err = g.TryGet()
	default:
		items[0], err = g.Get(r.context(w))
	}
	if !w.batch && err == nil {
		n = 1
	}
	r.endGet(c, items[:n], err)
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
	length := r.pool.Len()
	if asleep == 0 && r.capacity != 0 {
		// Room that has leaked shows as an ErrFull that nothing justifies, and room from nowhere as an item too many.
		p := r.pool.NewProducer()
		for range r.capacity - length + 1 {
			r.put(p, word{text: "fill", handle: 'a', count: 1, try: true})
		}
	}
	r.close()
	sim.Wait()
	last := r.pool.NewConsumer()
	for more := true; more; {
		more = r.get(last, word{text: "drain", handle: 'z', count: 1, try: true})
	}
	r.check()
	if held := r.held(r.rest); asleep == 0 && length != held {
		sim.Failf("Len is %d at rest, with %d items inside", length, held)
	}
}
