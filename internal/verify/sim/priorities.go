//go:build shoalsim

package sim

import (
	"fmt"
	"math/rand/v2"
)

// priorities always runs the thread of highest priority, and at a few random steps gives the running thread the
// lowest (Burckhardt, Kothari, Musuvathi and Nagarakatte, "A Randomized Scheduler with Probabilistic Guarantees of
// Finding Bugs"). One run in four does that every few steps instead, for faults that need many switches.
type priorities struct {
	cfg    *Config
	number int // of the current run
	// length and stoppable estimate how many steps a run has, and at how many it can stop.
	length, stoppable int
	// steps and stops count the same in the current run.
	steps, stops int

	source rand.PCG
	random *rand.Rand
	lowest int
	// gap is the mean number of steps between changes of priority, and changeAt the step of the next.
	gap, changeAt int
	stopAt        int
	// missOdds is the chance, in eighths, that a buffered store is held back.
	missOdds int
}

func (s *priorities) begin() uint64 {
	s.source.Seed(s.cfg.Seed, uint64(s.number))
	s.random = rand.New(&s.source)
	s.steps, s.stops, s.lowest = 0, 0, 0
	s.gap = 1 + s.length/(1+s.random.IntN(s.cfg.Preemptions))
	if s.number%4 == 3 {
		s.gap = 2 << s.random.IntN(5)
	}
	s.planChange()
	s.stopAt = 1 + s.random.IntN(s.stoppable+1)
	s.missOdds = [...]int{0, 1, 4, 7}[s.random.IntN(4)]
	return s.random.Uint64()
}

func (s *priorities) planChange() {
	s.changeAt = s.steps + 1 + int(s.random.ExpFloat64()*float64(s.gap))
}

func (s *priorities) admit(t *Thread)  { t.priority = 1 + s.random.IntN(1<<30) }
func (s *priorities) mayPreempt() bool { return true }

func (s *priorities) pick(r *run, d decision, options []*Thread) int {
	if d == preempt {
		s.steps++
	}
	if d == yield || d == preempt && s.steps >= s.changeAt {
		s.lowest--
		r.current.priority = s.lowest
		s.planChange()
	}
	best := 0
	for i, t := range options {
		if t.priority > options[best].priority {
			best = i
		}
	}
	return best
}

func (s *priorities) choose(_ *run, d decision, options int) int {
	var deviate bool
	switch d {
	case stop:
		s.stops++
		deviate = s.stops == s.stopAt
	case delay:
		deviate = s.random.IntN(8) < s.missOdds
	case prolong:
		deviate = s.random.IntN(4) != 0
	case migrate:
		deviate = s.random.IntN(8) == 0
	default:
		return s.random.IntN(options)
	}
	if deviate {
		return 1 + s.random.IntN(options-1)
	}
	return 0
}

func (s *priorities) advance(*run) bool {
	if s.number == 0 {
		s.length = s.steps
	}
	s.length, s.stoppable = (7*s.length+s.steps+4)/8, max(s.stoppable, s.stops)
	s.number++
	return s.number < s.cfg.Runs
}

func (s *priorities) seed() string { return fmt.Sprintf("r%d-%d-%d", s.number, s.length, s.stoppable) }

func (s *priorities) restore(seed string) error {
	_, err := fmt.Sscanf(seed, "r%d-%d-%d", &s.number, &s.length, &s.stoppable)
	return err
}
