package pools

import (
	"fmt"

	"github.com/shoal/shoal/internal/disable"
)

// An Option configures a Pool. Of two options for the same thing, the later counts.
type Option func(*settings) error

type settings struct {
	capacity int
	growAt   uint64 // if not 0, when the pool leaves its ring; for tests
}

// WithCapacity makes a pool hold at most n items, where n is at least 1. Without it, a pool is unbounded.
func WithCapacity(n int) Option {
	return func(s *settings) error {
		if n < 1 {
			return fmt.Errorf("pools: WithCapacity(%d): the capacity must be at least 1", n)
		}
		s.capacity = n
		return nil
	}
}

func apply(opts []Option) (settings, error) {
	s := settings{capacity: unbounded}
	for i, opt := range opts {
		if opt == nil {
			return s, fmt.Errorf("pools: option %d is nil, but must come from a function such as WithCapacity", i+1)
		}
		if err := opt(&s); err != nil {
			return s, err
		}
	}
	return s, disable.Err()
}
