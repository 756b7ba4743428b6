//go:build shoalsim

package simtest

import (
	"cmp"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/pools"
)

// Options fit the suite to its subject. The zero Options suits a lock-free bag.
type Options struct {
	// Locked skips the check that a thread which stops for ever holds no other up.
	Locked bool
	// Preemptions, if set, caps the bound of each exhaustive search, for a subject whose calls take many steps.
	Preemptions int
	// Runs is the number of random runs. The default is 2,000.
	Runs int
	// WarmUp, if set, is the setup of a pool's random scripts. It may use the handles a and x.
	WarmUp string
	// Cases are searched besides the suite's own, or with Only in their place and without random scripts.
	Cases []Case
	Only  bool
	// Move, if set, makes a pool change its way of working. The word move calls it, and so do most random scripts.
	Move func(*pools.Pool[int])
	// After, if set, is called at the end of every run, inside the simulation.
	After func()
}

func (o Options) cases(usual []Case) []Case {
	if o.Only {
		return o.Cases
	}
	return slices.Concat(usual, o.Cases)
}

// deeper is how many preemptions to allow beyond the usual.
func deeper(t *testing.T) int {
	t.Helper()
	if testing.Short() {
		return -1
	}
	text := cmp.Or(os.Getenv("SHOAL_SIM_DEEPER"), "0")
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > 4 {
		t.Fatalf("SHOAL_SIM_DEEPER is %q, but must be from 0 to 4", text)
	}
	return n
}

// exhaustive returns the search for a case. It uses the weak mode, which allows all that x86 does and more.
func (o Options) exhaustive(t *testing.T, c Case, stop bool) sim.Config {
	t.Helper()
	bound := cmp.Or(c.Preemptions, 2)
	if stop {
		bound = 1 // the stop costs the search as much as a preemption or two
	}
	cfg := sim.Config{
		Preemptions: max(min(bound, cmp.Or(o.Preemptions, bound))+deeper(t), 1),
		Stop:        stop, Weak: true, Reach: c.Reach,
	}
	if deeper(t) > 0 {
		cfg.MaxRuns = never
	}
	return cfg
}

// inBothGears searches a case. A heavy fence drains every buffer, and so can hide a fence that is missing in low gear.
// If there was one, the case is therefore searched again as on a machine that has none.
func (o Options) inBothGears(t *testing.T, c Case, scenario func()) {
	t.Helper()
	cfg := o.exhaustive(t, c, false)
	if sim.Check(t, cfg, scenario).HeavyFences > 0 {
		cfg.NoHeavyFence, cfg.Reach, cfg.Preemptions = true, nil, max(cfg.Preemptions-1, 1)
		sim.Check(t, cfg, scenario)
	}
}

// runsPerScript lets the random search learn how long a script's runs are.
const runsPerScript = 50

// random searches seeded scripts, on every kind of machine in turn.
func (o Options) random(t *testing.T, mayStop bool, search func(*testing.T, *rand.Rand, sim.Config)) {
	t.Helper()
	if o.Only {
		return
	}
	runs := cmp.Or(o.Runs, 2000)
	if testing.Short() {
		runs /= 4
	}
	for range deeper(t) {
		runs *= 10
	}
	t.Run("random", func(t *testing.T) {
		for i := range max(runs/runsPerScript, 1) {
			search(t, rand.New(rand.NewPCG(uint64(i), 0)), sim.Config{
				Runs: runsPerScript, Seed: uint64(i),
				Weak: i%2 == 0, Stop: mayStop && i%3 == 2, NoHeavyFence: i%7 == 6, Procs: 1 + (i+1)%5%3,
			})
		}
	})
}

// act does to a handle what w says.
func act[H interface{ Release() }](w word, handle *H, newHandle func() H, move func(H)) {
	switch w.verb {
	case create:
		*handle = newHandle()
	case release:
		sim.Logf("%s", w.text)
		(*handle).Release()
	default:
		move(*handle)
	}
}

// run runs the program's setup and starts its threads.
func (p program) run(do func(word)) {
	sim.Logf("%s", p.text)
	for _, w := range p.setup {
		do(w)
	}
	for _, script := range p.threads {
		sim.Go(func() {
			for _, w := range script {
				do(w)
			}
		})
	}
}
