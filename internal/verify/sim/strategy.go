//go:build shoalsim

package sim

// A decision is a point at which runs can differ.
type decision uint8

const (
	preempt decision = iota // who takes the next step; option 0 is the thread that took the last
	follow                  // who runs after a thread has blocked or ended
	yield                   // who runs after a yield; option 0 has waited longest
	stop                    // whether the thread stops for ever
	delay                   // whether a buffered store is held back from a thread that uses its word
	prolong                 // whether a store that was held back is held back again
	migrate                 // by how many Ps the thread moves
	either                  // which of two stores to one word arrives first, or which closed channel ends a sleep
)

// A strategy makes the decisions of one run after another.
type strategy interface {
	// begin prepares a run, and returns the seed of its sched.Random.
	begin() uint64
	// admit is told of each new thread.
	admit(t *Thread)
	// mayPreempt is asked before each step, and spares the run a list of threads if it reports false.
	mayPreempt() bool
	// pick makes a decision between threads, and choose any other. Both return an index.
	pick(r *run, d decision, options []*Thread) int
	choose(r *run, d decision, options int) int
	// advance moves on from the run that just ended, and reports whether there is another.
	advance(r *run) bool
	// seed describes the current run, and restore makes it current in a new strategy.
	seed() string
	restore(seed string) error
}

func newStrategy(cfg *Config) strategy {
	switch {
	case cfg.RoundRobin > 0:
		return &roundRobin{turn: cfg.RoundRobin, random: cfg.Seed}
	case cfg.Runs > 0:
		return &priorities{cfg: cfg}
	default:
		return &exhaustive{cfg: cfg}
	}
}

// roundRobin makes one fair run, in which every store arrives as soon as somebody looks.
type roundRobin struct {
	turn, used int // steps in a turn, and of the current one
	random     uint64
}

func (s *roundRobin) begin() uint64                  { return s.random }
func (s *roundRobin) admit(*Thread)                  {}
func (s *roundRobin) choose(*run, decision, int) int { return 0 }
func (s *roundRobin) advance(*run) bool              { return false }
func (s *roundRobin) seed() string                   { return "fair" }
func (s *roundRobin) restore(string) error           { return nil }

func (s *roundRobin) mayPreempt() bool {
	s.used++
	return s.used >= s.turn
}

func (s *roundRobin) pick(r *run, _ decision, options []*Thread) int {
	s.used = 0
	n, best := len(r.threads), 0
	distance := func(t *Thread) int { return (t.id - r.current.id - 1 + n) % n }
	for i, t := range options {
		if distance(t) < distance(options[best]) {
			best = i
		}
	}
	return best
}
