package work

import (
	"fmt"

	"github.com/shoal/shoal/internal/disable"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/sched"
)

const maxWorkers = 1 << 16

// An Option configures a run. Of two options for the same thing, the later counts.
type Option func(*settings) error

type settings struct {
	workers int
}

// WithWorkers lets at most n calls run at a time, where n is from 1 to 65,536. The default is GOMAXPROCS, which suits
// calls that compute. Calls that wait want more.
func WithWorkers(n int) Option {
	return func(s *settings) error {
		s.workers = n
		return guard.Range("work: the argument of WithWorkers", n, 1, maxWorkers)
	}
}

func apply(opts []Option) (settings, error) {
	s := settings{workers: min(sched.Procs(), maxWorkers)}
	for i, opt := range opts {
		if opt == nil {
			return s, fmt.Errorf("work: option %d is nil, but must come from a function such as WithWorkers", i+1)
		}
		if err := opt(&s); err != nil {
			return s, err
		}
	}
	return s, disable.Err()
}
