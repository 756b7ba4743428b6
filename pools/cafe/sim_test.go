//go:build shoalsim

package cafe

import (
	"math/rand/v2"
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/internal/verify/simtest"
)

func TestSimConformance(t *testing.T) {
	options := simtest.Options{Preemptions: 2, Runs: 1000}
	simtest.Bag(t, "Default", New[int], Config{}, simtest.Options{Preemptions: 1, Runs: 1000})
	simtest.Bag(t, "Height0", New[int], Config{Fairness: 1}, options)
	simtest.Bag(t, "Height1", New[int], Config{Fairness: 3, Trials: 1}, options)
	simtest.Bag(t, "Partitions", New[int], Config{Fairness: 3, Trials: 1, Partitions: 2}, options)
}

// The first race of the thesis's chapter 4. A consumer empties node y and is about to clear its presence bit, while a
// producer fills a child of y and finds the bit still set.
func TestSimConsumerClearsWhileProducerMarks(t *testing.T) {
	sim.Check(t, sim.Config{Preemptions: 3, Weak: true}, func() {
		tr, random := newTree[int](0), rand.NewPCG(1, 2)
		tr.grow(tr.levels.Load())
		tr.grow(tr.levels.Load())
		levels, y, z := *tr.levels.Load(), place{1, 1}, place{2, 3}
		putAt := func(p place, item int) {
			nodeAt(levels, p).reserve()
			fill(levels, p, item)
		}
		putAt(place{}, 1)
		tr.take(random)
		putAt(y, 2)
		sim.Parallel(func() { tr.take(random) }, func() { putAt(z, 3) })
		if item, _ := tr.take(random); item != 3 {
			sim.Failf("the item beneath y is lost")
		}
	})
}

// The second race. A producer is still in a tree that the consumers pass: either before it looks at the window, or,
// with a consumer that has seen the tree empty and stalls, just after.
func TestSimConsumersPassALateProducer(t *testing.T) {
	var (
		bag        *Bag[int]
		movedBack  bool
		newTracked = func(cfg Config) (_ *Bag[int], err error) {
			bag, err = New[int](cfg)
			return bag, err
		}
	)
	simtest.Bag(t, "Height0", newTracked, Config{Fairness: 1}, simtest.Options{
		Only: true,
		Cases: []simtest.Case{
			{Name: "passed once", Threads: []string{"a", "b x"}, Preemptions: 3},
			{Name: "passed twice", Threads: []string{"a", "b b x x x"}},
			{Name: "two late", Threads: []string{"a", "b", "c x x"}},
		},
		After: func() { // passing a tree takes two moves, so any more are from going back
			w := bag.partitions[0].window.Load()
			movedBack = movedBack || w.moves > 2*w.current
		},
	})
	if !movedBack {
		t.Error("no producer was ever late")
	}
}

// An interval is the steps at which a call began and ended.
type interval struct{ begin, end int }

func timed(call func()) interval {
	begin := sim.Step()
	call()
	return interval{begin, sim.Now()}
}

// fairnessScenario has a thread for each script, in which p is a put and g a get.
func fairnessScenario(fairness int, scripts ...string) func() {
	return func() {
		bag, _ := New[int](Config{Fairness: fairness, Trials: 4})
		var puts, gets []interval // by item
		run := func(script string) {
			p, c := bag.NewProducer(), bag.NewConsumer()
			for _, call := range script {
				item, ok := len(puts), false
				if call == 'p' {
					puts, gets = append(puts, interval{}), append(gets, interval{})
					took := timed(func() { p.Put(item) })
					puts[item] = took
				} else if took := timed(func() { item, ok = c.Get() }); ok {
					gets[item] = took
				}
			}
		}
		for _, script := range scripts {
			sim.Go(func() { run(script) })
		}
		sim.Wait()
		sim.Epilogue()
		for range puts {
			run("g")
		}
		checkFairness(fairness, puts, gets)
	}
}

func checkFairness(fairness int, puts, gets []interval) {
	for a := range puts {
		if gets[a] == (interval{}) {
			sim.Failf("item %d never came out", a)
		}
		for b := range puts {
			between := 0
			for _, put := range puts {
				if puts[a].end < put.begin && put.end < puts[b].begin {
					between++
				}
			}
			if between >= fairness && gets[b].end < gets[a].begin {
				sim.Failf("item %d overtook item %d, with %d puts between them", b, a, between)
			}
		}
	}
}

func TestSimFairness(t *testing.T) {
	sim.Check(t, sim.Config{}, fairnessScenario(1, "p", "pgppg"))
	sim.Check(t, sim.Config{}, fairnessScenario(1, "ppp", "pgg"))
	for seed := range uint64(10) {
		search := sim.Config{Runs: 100, Seed: seed, Weak: true}
		sim.Check(t, search, fairnessScenario(1, "ppp", "ppp", "ggg", "pgpg"))
		sim.Check(t, search, fairnessScenario(3, "pppppp", "pgpgpgpg", "ggg"))
	}
}
