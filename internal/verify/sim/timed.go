//go:build shoalsim

package sim

import "errors"

// Timing says how long things take, in ticks. Every step takes one tick besides.
type Timing struct {
	// Access is told of every access, and returns how long it takes. It must not call atomics or sched.
	Access func(Access) int
	// Pause is the length of atomics.Pause, and Wake the time that a sleeper needs to get going.
	Pause, Wake int
	// Turn is how long a thread runs before the one that is furthest behind takes over.
	Turn int
}

// Timed runs the scenario once, as if every thread had a core of its own. It is for counting, not for checking: to be
// fast it has no store buffers, looks for no races and keeps no trace. The search that cfg describes does not apply.
func Timed(cfg Config, timing Timing, scenario func()) error {
	r := open(cfg)
	defer r.close()
	r.timing = &timing
	if r.execute(&earliest{roundRobin: roundRobin{random: cfg.Seed}, run: r}, scenario, nil); r.failure != "" {
		return errors.New(r.failure)
	}
	return nil
}

// Ticks returns the calling thread's clock in a run of Timed.
func Ticks() int64 { return self().time }

// earliest is roundRobin with a clock for each thread.
type earliest struct {
	roundRobin
	run     *run
	turnEnd int64
}

func (s *earliest) mayPreempt() bool { return s.run.current.time >= s.turnEnd }

func (s *earliest) pick(r *run, _ decision, options []*Thread) int {
	best := 0
	for i, t := range options {
		if t.blocked { // until a moment ago
			t.time, t.blocked = max(t.time, r.current.time), false
		}
		if t.time < options[best].time {
			best = i
		}
	}
	s.turnEnd = options[best].time + int64(r.timing.Turn)
	return best
}
