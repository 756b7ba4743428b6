//go:build shoalsim

package simtest

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/fifo"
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
	{Name: "put meets select", Threads: []string{"a", "x!"}},
	{Name: "warm put meets select", Setup: "a x a x a x a x", Threads: []string{"a", "x!"}},
	{Name: "select beside sleeper", Threads: []string{"x!", "y", "a a"}, Preemptions: 1},
	{Name: "batch meets two selects", Threads: []string{"x!", "y!", "a2"}, Preemptions: 1},
	{Name: "close against select", Threads: []string{"x!", "close"}},
	{Name: "abandoned channels", Setup: "a x", Threads: []string{"watch x?", "a"}, Preemptions: 1},
	{Name: "puts meet linger", Threads: []string{"x3=", "a a a"}, Preemptions: 1},
	{Name: "batch meets linger", Setup: "a", Threads: []string{"x5=", "a3"}, Preemptions: 1},
	{Name: "linger beside select", Setup: "a", Threads: []string{"g3=", "y!", "a a"}, Preemptions: 1},
	{Name: "cancel against linger", Setup: "a", Threads: []string{"x3=~", "a cancel"}, Preemptions: 1},
	{Name: "close against linger", Setup: "a", Threads: []string{"x3=", "a close"}, Preemptions: 1},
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
		{Name: "get meets select", Setup: full, Threads: []string{"a!", "x"}},
		{Name: "warm get meets select", Setup: warm, Threads: []string{"b!", "x"}, Preemptions: 1},
		{Name: "select beside sleeper for room", Setup: full, Threads: []string{"a!", "b", "x x"}, Preemptions: 1},
		{Name: "close against select for room", Setup: full, Threads: []string{"a!", "close"}, Preemptions: 1},
		{Name: "abandoned channels when full", Setup: full, Threads: []string{"watch", "x2"}, Preemptions: 1},
	}
}

// Pool runs the suite for pools, as a subtest with the given name. capacity is 0 for none, and create is pools.New[int]
// or a function that calls pools.Over. Options.Locked is implied.
//
// Beyond what Bag checks, ErrFull and ErrClosed must be justified, the capacity exact, and when all threads have come
// to rest, none may sleep beside an item, beside room, after a Close or after its context has ended. That goes for
// selects too, and a batch may linger only beside too few items to fill it or the pool.
func Pool(t *testing.T, name string, create func(...pools.Option) (*pools.Pool[int], error), capacity int, o Options) {
	t.Helper()
	var opts []pools.Option
	if capacity != 0 {
		opts = append(opts, pools.WithCapacity(capacity))
	}
	subject{capacity: capacity, open: func(r *poolRun) (err error) {
		r.pool, err = create(opts...)
		r.queue = r.pool
		return err
	}}.run(t, name, o)
}

// Fifo is Pool for a fifo.Queue. Each history must also be that of a linearizable FIFO queue.
func Fifo(t *testing.T, name string, capacity int, o Options) {
	t.Helper()
	subject{capacity: capacity, forces: true, open: func(r *poolRun) (err error) {
		r.fifo, err = fifo.New[int](cmp.Or(capacity, fifo.Unbounded))
		r.queue = r.fifo
		return err
	}}.run(t, name, o)
}

// A subject is a kind of queue.
type subject struct {
	capacity int
	forces   bool // whether it has ForcePut
	open     func(*poolRun) error
}

func (s subject) run(t *testing.T, name string, o Options) {
	t.Helper()
	cases := poolCases
	if s.capacity != 0 {
		cases = slices.Concat(cases, fullCases(s.capacity))
	}
	scenario := func(c Case) func() {
		p := c.compile()
		return func() {
			r := &poolRun{capacity: s.capacity, move: o.Move, closeBegin: never, closeEnd: never, cancelled: never}
			if err := s.open(r); err != nil {
				sim.Failf("%v", err)
			}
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
			c := randomPoolCase(random, o)
			if random.IntN(2) == 0 {
				s.embellish(random, c.Threads)
			}
			sim.Check(t, cfg, scenario(c))
		})
	})
}

// embellish turns some calls that wait into selects and lingering batches, and adds the rarer words.
func (s subject) embellish(random *rand.Rand, threads []string) {
	for i, script := range threads {
		var words []string
		for _, w := range parse(script) {
			switch n := random.IntN(12); {
			case w.verb != move || w.try:
			case n < 8 && w.batch && !w.puts():
				w.text += "="
			case n < 4 && !w.batch:
				w.text += "!"
			case n < 7 && s.forces && w.puts():
				w.text = "f"
			case n == 10:
				w.text += " watch"
			case n == 11:
				w.text += " len"
			}
			words = append(words, w.text)
		}
		threads[i] = strings.Join(words, " ")
	}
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
