//go:build shoalsim

package simtest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
)

// A Producer is any bag's producer.
type Producer interface {
	Put(item int)
	Release()
}

// A Consumer is any bag's consumer.
type Consumer interface {
	Get() (int, bool)
	Release()
}

// Handles is any bag.
type Handles[P, C any] interface {
	NewProducer() P
	NewConsumer() C
}

// The longer setups let handles run undisturbed for long enough to shift up, recycle, or move on to another part.
var bagCases = []Case{
	{Name: "first put", Threads: []string{"a a", "x x"}},
	{Name: "two puts", Threads: []string{"a", "b x"}, Preemptions: 3},
	{Name: "last item", Setup: "a", Threads: []string{"x", "y"}, Preemptions: 3},
	{Name: "never empty", Setup: "a", Threads: []string{"x", "b y"}, Preemptions: 3},
	{Name: "never empty, all known", Setup: "a b x y b", Threads: []string{"x", "a y"}},
	{Name: "warm producer", Setup: "a a a a x x x x", Threads: []string{"a", "x"}, Preemptions: 3},
	{Name: "warm consumer", Setup: "a a a a a a x x x", Threads: []string{"x x", "y"}},
	{Name: "reuse", Setup: "a a", Threads: []string{"x", "y y a a y"}},
	{Name: "batches", Threads: []string{"a3", "x2"}},
	{Name: "two batches out", Setup: "a5", Threads: []string{"x3", "y3"}},
	{Name: "producer released", Setup: "a", Threads: []string{"a a-", "x x"}},
	{Name: "consumer released", Setup: "a a a x", Threads: []string{"x- a", "y y"}},
	{Name: "new handles", Threads: []string{"a+ a", "x+ x"}},
	{Name: "three threads", Setup: "a", Threads: []string{"a", "x", "y"}},
}

// Bag runs the suite, as a subtest with the given name, on the bags that create makes from cfg.
func Bag[Config any, P Producer, C Consumer, B Handles[P, C]](
	t *testing.T, name string, create func(Config) (B, error), cfg Config, o Options,
) {
	t.Helper()
	scenario := func(c Case) func() {
		return bagScenario(c, o, func() (Handles[P, C], error) { return create(cfg) })
	}
	t.Run(name, func(t *testing.T) {
		for _, c := range o.cases(bagCases) {
			t.Run(c.Name, func(t *testing.T) {
				o.inBothGears(t, c, scenario(c))
				if !o.Locked && sim.Check(t, o.exhaustive(t, c, true), scenario(c)).Stops == 0 {
					t.Error("no thread ever stopped, so the simulator sees nothing of the bag's calls")
				}
			})
		}
		o.random(t, !o.Locked, func(t *testing.T, random *rand.Rand, cfg sim.Config) {
			sim.Check(t, cfg, scenario(randomCase(random, func(move string) string { return move })))
		})
	})
}

func bagScenario[P Producer, C Consumer](c Case, o Options, create func() (Handles[P, C], error)) func() {
	p := c.compile()
	return func() {
		bag, err := create()
		if err != nil {
			sim.Failf("%v", err)
		}
		r := &bagRun[P, C]{bag: bag}
		p.run(r.do)
		sim.Wait()
		sim.Epilogue()
		r.finish()
		if o.After != nil {
			o.After()
		}
	}
}

// A bagRun is one run of a script on a bag.
type bagRun[P Producer, C Consumer] struct {
	history
	bag       Handles[P, C]
	producers ['e' - 'a' + 1]P
	consumers ['z' - 'v' + 1]C
}

func (r *bagRun[P, C]) do(w word) {
	if w.puts() {
		act(w, &r.producers[w.handle-'a'], r.bag.NewProducer, func(p P) { r.put(p, w) })
	} else {
		act(w, &r.consumers[w.handle-'v'], r.bag.NewConsumer, func(c C) { r.get(c, w) })
	}
}

// stoppable lets any thread stop inside f but the one that sets up and checks.
func stoppable(f func()) {
	if sim.ID() == 0 {
		f()
		return
	}
	sim.Stoppable(f)
}

func (r *bagRun[P, C]) put(p Producer, w word) {
	batcher, batches := p.(interface{ PutBatch([]int) })
	if w.batch && !batches {
		for range w.count {
			r.put(p, word{text: w.text, handle: w.handle, count: 1})
		}
		return
	}
	c := r.begin(w)
	stoppable(func() {
		if w.batch {
			batcher.PutBatch(slices.Clone(c.items))
		} else {
			p.Put(c.items[0])
		}
	})
	r.endPut(c, w.count, nil)
}

func (r *bagRun[P, C]) get(consumer Consumer, w word) (found bool) {
	batcher, batches := consumer.(interface{ GetBatch([]int) int })
	if w.batch && !batches {
		for range w.count {
			found = r.get(consumer, word{text: w.text, handle: w.handle, count: 1})
		}
		return found
	}
	c, items := r.begin(w), make([]int, w.count)
	stoppable(func() {
		if w.batch {
			items = items[:batcher.GetBatch(items)]
		} else if items[0], found = consumer.Get(); !found {
			items = nil
		}
	})
	r.endGet(c, items, nil)
	return len(items) > 0
}

// finish takes out what is left, through a new handle, and checks the history.
func (r *bagRun[P, C]) finish() {
	last := r.bag.NewConsumer()
	for more := true; more; {
		more = r.get(last, word{text: "drain", handle: 'z', count: 1})
	}
	r.checkExactlyOnce()
	for _, c := range r.calls {
		if !c.puts() && c.end != never && len(c.items) == 0 {
			r.checkEmpty(c)
		}
	}
}
