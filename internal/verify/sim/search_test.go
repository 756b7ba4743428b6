//go:build shoalsim

package sim_test

import (
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/sim"
)

// A program is a string of instructions per thread. Each is a letter and a word's number: load, release store,
// sequentially consistent store, compare-and-swap from 0, full fence, heavy fence, or an increment under a lock.
type program []string

const words = 3

func randomProgram(seed int, letters string, threads, length int) program {
	random := rand.New(rand.NewPCG(uint64(seed), 1))
	p := make(program, threads)
	for i := range p {
		for range length {
			p[i] += string([]byte{letters[random.IntN(len(letters))], '0' + byte(random.IntN(words))})
		}
	}
	return p
}

// stored is a value that no other instruction stores.
func stored(thread, at int) byte { return 'a' + byte(8*thread+at/2) }

// simulate returns the outcomes of a program: what each thread loaded, and then memory.
// before is called ahead of each step.
func (p program) simulate(t *testing.T, cfg sim.Config, before func()) (outcomes []string, runs int) {
	t.Helper()
	seen := map[string]bool{}
	result := sim.Check(t, cfg, func() {
		var memory [words]atomics.Word
		var mu sched.Mutex
		loaded := make([]string, len(p)+1)
		for thread, code := range p {
			sim.Go(func() {
				var mine []byte
				sim.Step()
				sim.Stoppable(func() {
					for at := 0; at < len(code); at += 2 {
						mine = execute(mine, code[at], &memory[code[at+1]-'0'], uint64(stored(thread, at)), &mu, before)
					}
				})
				loaded[thread] = string(mine)
			})
		}
		sim.Wait()
		for i := range memory {
			loaded[len(p)] += string(byte(memory[i].Load()))
		}
		seen[strings.Join(loaded, "|")] = true
	})
	return slices.Sorted(maps.Keys(seen)), result.Runs
}

func execute(loaded []byte, letter byte, w *atomics.Word, value uint64, mu *sched.Mutex, before func()) []byte {
	switch before(); letter {
	case 'l':
		return append(loaded, byte(w.Load()))
	case 'r':
		w.StoreRelease(value)
		atomics.LightFence()
	case 's':
		w.Store(value)
	case 'c':
		w.CompareAndSwap(0, value)
	case 'f':
		atomics.FullFence()
	case 'h':
		atomics.HeavyFence()
	case 'm':
		if mu.TryLock() {
			before()
			w.Add(1)
			before()
			mu.Unlock()
		}
	}
	return loaded
}

// A machine is a state of the textbook model of x86, in which any buffer may drain its oldest store at any time.
type machine struct {
	memory         [words]byte
	at             [3]int
	buffer, loaded [3]string // a buffered store is a word's number and a value
}

func (m *machine) drain(thread, stores int) {
	for b := &m.buffer[thread]; stores > 0 && *b != ""; stores-- {
		m.memory[(*b)[0]], *b = (*b)[1], (*b)[2:]
	}
}

func (m *machine) execute(thread int, code string) {
	const all = 100
	at := m.at[thread]
	word, value := code[at+1]-'0', stored(thread, at)
	m.at[thread] += 2
	switch code[at] {
	case 'l':
		own := *m
		own.drain(thread, all)
		m.loaded[thread] += string(own.memory[word])
	case 'r':
		m.buffer[thread] += string([]byte{word, value})
	case 's':
		m.drain(thread, all)
		m.memory[word] = value
	case 'c':
		if m.drain(thread, all); m.memory[word] == 0 {
			m.memory[word] = value
		}
	case 'f':
		m.drain(thread, all)
	}
}

// model returns the outcomes of a program by visiting every state of the machine.
func (p program) model() []string {
	visited, outcomes := map[machine]bool{}, map[string]bool{}
	var visit func(machine)
	visit = func(m machine) {
		if visited[m] {
			return
		}
		visited[m] = true
		final := true
		for thread, code := range p {
			if next := m; m.buffer[thread] != "" {
				next.drain(thread, 1)
				visit(next)
				final = false
			}
			if next := m; m.at[thread] < len(code) {
				next.execute(thread, code)
				visit(next)
				final = false
			}
		}
		if final {
			outcomes[strings.Join(append(m.loaded[:len(p):len(p)], string(m.memory[:])), "|")] = true
		}
	}
	visit(machine{})
	return slices.Sorted(maps.Keys(outcomes))
}

func TestSimAgreesWithTheModelOfX86(t *testing.T) {
	for seed := range 100 {
		threads := 2 + seed%4/3
		p := randomProgram(seed, "lllrrrrscf", threads, 8/threads)
		got, _ := p.simulate(t, sim.Config{Preemptions: 5, Delays: 4}, nothing)
		if want := p.model(); !slices.Equal(got, want) {
			t.Fatalf("program %v:\nsimulator %q\nmodel     %q", p, got, want)
		}
	}
}

func TestSimSkippedPreemptionsHideNoOutcome(t *testing.T) {
	var skipping, complete int
	for seed := range 60 {
		threads := 2 + seed%2
		p := randomProgram(seed, "llllrrrscfhm", threads, 10/threads)
		cfg := sim.Config{Preemptions: 1 + seed/2%2, Stop: seed%5 == 0}
		got, runs := p.simulate(t, cfg, nothing)
		want, allRuns := p.simulate(t, cfg, func() { sim.Step() }) // a preemption ahead of Step is never skipped
		if missed := slices.DeleteFunc(want, func(o string) bool { return slices.Contains(got, o) }); len(missed) > 0 {
			t.Fatalf("program %v with %+v: the search missed %q", p, cfg, missed)
		}
		skipping, complete = skipping+runs, complete+allRuns
	}
	if 2*skipping > complete {
		t.Errorf("the search made %d runs where the complete one made %d", skipping, complete)
	}
}

func missingFence() {
	var x, y atomics.Word
	var a, b uint64
	sim.Parallel(
		func() { x.StoreRelease(1); a = y.Load() },
		func() { y.StoreRelease(1); b = x.Load() },
	)
	if a+b == 0 {
		sim.Failf("both missed, with random number %d", sched.Random())
	}
}

func TestSimSeedRepeatsAFailure(t *testing.T) {
	readable := regexp.MustCompile(`T\d +MISSES T\d's buffered w\d = 1 +sim/search_test.go:\d+`)
	for name, cfg := range searches(sim.Config{}) {
		found := sim.Search(cfg, missingFence).Failure
		if found == nil || !readable.MatchString(found.Trace) {
			t.Fatalf("%s search: got %+v, want a trace that shows the buffered store", name, found)
		}
		if again := sim.Replay(cfg, found.Seed, missingFence); again.Runs != 1 || *again.Failure != *found {
			t.Errorf("%s search: seed %s gave %+v, want %+v", name, found.Seed, again.Failure, found)
		}
		f := sim.Replay(cfg, "nonsense", missingFence).Failure
		if f == nil || !strings.Contains(f.Message, "bad seed") {
			t.Errorf("%s search: a bad seed gave %+v", name, f)
		}
	}
}

// recorder stands in for a test that is meant to fail.
type recorder struct {
	*testing.T
	failed bool
	seed   string
}

func (r *recorder) Failed() bool { return r.failed }

func (r *recorder) Fatalf(_ string, args ...any) {
	r.seed = args[len(args)-3].(string) + args[len(args)-2].(string)
}

func TestSimCheckPrintsASeedThatItObeys(t *testing.T) {
	check := func() (runs int, seed string) {
		r := &recorder{T: t}
		return sim.Check(r, sim.Config{}, func() {
			if increments(func(_ *sched.Mutex, f func()) { f() })() == "1" {
				r.failed = true // as t.Error would
			}
		}).Runs, r.seed
	}
	runs, seed := check()
	t.Setenv("SHOAL_SIM_SEED", seed)
	if replayRuns, again := check(); runs == 1 || replayRuns != 1 || again != seed {
		t.Errorf("seed %q after %d runs, then %q after %d", seed, runs, again, replayRuns)
	}
}

func TestSimRefusesASearchThatProvesNothing(t *testing.T) {
	lose := func() { increments(func(_ *sched.Mutex, f func()) { f() })() }
	runs := 0
	for want, result := range map[string]sim.Result{
		"MaxRuns":                       sim.Search(sim.Config{MaxRuns: 2}, lose),
		"reached sim_test.missingFence": sim.Search(sim.Config{Reach: []string{"sim_test.missingFence"}}, lose),
		"not deterministic": sim.Search(sim.Config{}, func() {
			for range runs {
				sim.Step()
			}
			runs++
			lose()
		}),
	} {
		if f := result.Failure; f == nil || !strings.Contains(f.Message, want) {
			t.Errorf("got %+v, want a failure with %q", f, want)
		}
	}
	sim.Check(t, sim.Config{Reach: []string{"sim_test.execute"}}, func() {
		execute(nil, 's', new(atomics.Word), 1, nil, nothing)
	})
}
