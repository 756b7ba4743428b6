//go:build shoalsim

package sim

import (
	"fmt"
	"hash/crc32"
	"os"
	"regexp"
	"strings"
	"sync"
)

// seedVariable is the environment variable that makes Check repeat one run.
const seedVariable = "SHOAL_SIM_SEED"

// A Result sums up a search.
type Result struct {
	Runs, Steps int
	HeavyFences int      // over all runs
	Stops       int      // runs in which a thread stopped for ever
	Failure     *Failure // of the run that ended the search, or nil
}

// A Failure is a run that went wrong.
type Failure struct {
	Message string
	Seed    string // for Replay, with the same Config and scenario; empty if no one run is at fault
	Trace   string
}

// T is the part of testing.TB that Check needs.
type T interface {
	Helper()
	Name() string
	Failed() bool
	Cleanup(func())
	Logf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// Check searches the scenario's schedules. At the first that fails, it ends the test with a trace and a command that
// repeats the run.
func Check(t T, cfg Config, scenario func()) Result {
	t.Helper()
	if !t.Failed() {
		scenario = failingWith(t, scenario)
	}
	var result Result
	prefix := searchName(t) + ":"
	if seed, ok := strings.CutPrefix(os.Getenv(seedVariable), prefix); ok {
		result = Replay(cfg, seed, scenario)
	} else {
		result = Search(cfg, scenario)
	}
	if f := result.Failure; f != nil && f.Seed == "" {
		t.Fatalf("%s", f.Message)
	} else if f != nil {
		pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^") + "$"
		t.Fatalf("run %d: %s\n%s\n%s\nrepeat with: %s=%s%s go test -tags shoalsim -run '%s'",
			result.Runs, f.Message, f.Trace, f.Message, seedVariable, prefix, f.Seed, pattern)
	}
	t.Logf("%d runs, %d steps", result.Runs, result.Steps)
	return result
}

// failingWith makes t.Error and t.Fatal inside the scenario fail the run, so that they get a trace too.
func failingWith(t T, scenario func()) func() {
	return func() {
		defer func() {
			if t.Failed() {
				running.fail("the scenario failed the test")
			}
		}()
		scenario()
		Wait()
	}
}

// searches counts the calls of Check per test, so that a seed finds the one it came from.
var searches sync.Map

func searchName(t T) string {
	earlier, loaded := searches.LoadOrStore(t, 0)
	if !loaded {
		t.Cleanup(func() { searches.Delete(t) })
	}
	n, _ := earlier.(int)
	searches.Store(t, n+1)
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(fmt.Append(nil, t.Name(), n)))
}

// Search is Check for a caller that expects a failure.
func Search(cfg Config, scenario func()) Result {
	r := open(cfg)
	defer r.close()
	s := newStrategy(&r.cfg)
	for more := true; more; more = s.advance(r) {
		if r.execute(s, scenario, nil); r.failure != "" {
			message, counts := r.failure, r.result
			counts.Failure = r.replay(s.seed(), scenario)
			if counts.Failure == nil {
				counts.Failure = &Failure{Seed: s.seed(), Trace: "(no trace: the scenario is not deterministic)"}
			}
			counts.Failure.Message = message
			return counts
		}
		if r.cfg.Runs == 0 && r.result.Runs >= r.cfg.MaxRuns {
			r.result.Failure = &Failure{Message: "the search is larger than Config.MaxRuns"}
			return r.result
		}
	}
	if missing := r.reach.missing; len(missing) > 0 {
		r.result.Failure = &Failure{Message: "no run reached " + strings.Join(missing, ", ")}
	}
	return r.result
}

// Replay makes the one run that the seed of a Failure stands for.
func Replay(cfg Config, seed string, scenario func()) Result {
	r := open(cfg)
	defer r.close()
	r.result.Failure = r.replay(seed, scenario)
	return r.result
}

// replay is the only run that keeps a trace, since finding a step's file and line costs far more than the step.
func (r *run) replay(seed string, scenario func()) *Failure {
	s := newStrategy(&r.cfg)
	if err := s.restore(seed); err != nil {
		return &Failure{Message: fmt.Sprintf("bad seed %q: %v", seed, err), Seed: seed}
	}
	trace := newTrace()
	if r.execute(s, scenario, trace); r.failure == "" {
		return nil
	}
	return &Failure{Message: r.failure, Seed: seed, Trace: trace.String()}
}
