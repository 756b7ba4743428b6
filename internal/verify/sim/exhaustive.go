//go:build shoalsim

package sim

import (
	"fmt"
	"strconv"
	"strings"
)

// exhaustive walks the tree of decisions depth first, within the bounds on preemptions and delays (Musuvathi and
// Qadeer, "Iterative Context Bounding for Systematic Testing of Multithreaded Programs"). It raises the bounds one
// level at a time, so the first failure is among the simplest.
type exhaustive struct {
	cfg   *Config
	level int
	path  []branch // the decisions of the current run; those from depth on are left from the run before
	depth int
	// preemptions and delays are what the current run may still spend.
	preemptions, delays int
	// restored maps a depth to its option, in a replay.
	restored map[int]int
}

type branch struct {
	decision       decision
	step           int
	taken, options int
}

func (s *exhaustive) begin() uint64 {
	s.depth, s.preemptions, s.delays = 0, min(s.level, s.cfg.Preemptions), min(s.level, s.cfg.Delays)
	return s.cfg.Seed
}

func (s *exhaustive) admit(*Thread)    {}
func (s *exhaustive) mayPreempt() bool { return s.preemptions > 0 }

func (s *exhaustive) pick(r *run, d decision, options []*Thread) int {
	return s.choose(r, d, len(options))
}

func (s *exhaustive) choose(r *run, d decision, options int) int {
	var budget *int
	switch d {
	case preempt, yield, migrate:
		budget = &s.preemptions
	case delay:
		budget = &s.delays
	}
	if budget != nil && *budget == 0 {
		return 0
	}
	here := branch{decision: d, step: r.steps, options: options, taken: s.restored[s.depth] % options}
	if d.skippable() {
		here.step++ // the step that it comes before
		r.conflicts.watch(here.step)
	}
	if s.depth == len(s.path) {
		s.path = append(s.path, here)
	}
	if here.taken = s.path[s.depth].taken; here != s.path[s.depth] {
		r.fail(notDeterministic)
		return 0
	}
	s.depth++
	if budget != nil && here.taken != 0 {
		*budget--
	}
	return here.taken
}

const notDeterministic = "the scenario is not deterministic: it did something else under the same schedule"

// skippable reports whether d's other options matter only if the step that follows it has a conflict.
func (d decision) skippable() bool { return d == preempt || d == stop }

func (s *exhaustive) advance(r *run) bool {
	for s.path = s.path[:s.depth]; len(s.path) > 0; s.path = s.path[:len(s.path)-1] {
		b := &s.path[len(s.path)-1]
		if b.taken+1 == b.options || b.taken == 0 && b.decision.skippable() && !r.conflicts.found(b.step) {
			continue
		}
		b.taken++
		r.conflicts.forgetAfter(b.step)
		return true
	}
	r.conflicts.forgetAfter(0)
	s.level++
	return s.level <= max(s.cfg.Preemptions, s.cfg.Delays)
}

// seed is the level, then depth.option for each decision that did not take option 0.
func (s *exhaustive) seed() string {
	seed := strconv.AppendInt(nil, int64(s.level), 10)
	for depth, b := range s.path[:s.depth] {
		if b.taken != 0 {
			seed = fmt.Appendf(seed, "-%d.%d", depth, b.taken)
		}
	}
	return string(seed)
}

func (s *exhaustive) restore(seed string) (err error) {
	parts := strings.Split(seed, "-")
	if s.level, err = strconv.Atoi(parts[0]); err != nil {
		return err
	}
	s.restored = make(map[int]int)
	for _, part := range parts[1:] {
		var depth, taken int
		if _, err := fmt.Sscanf(part, "%d.%d", &depth, &taken); err != nil {
			return err
		}
		s.restored[depth] = taken
	}
	return nil
}
