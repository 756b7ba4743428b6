package work

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/shoal/shoal/internal/disable"
	"github.com/shoal/shoal/internal/guard"
	"github.com/shoal/shoal/internal/sched"
)

const maxWorkers = 1 << 16

// An Option configures a run. Of two options for the same thing, the later counts.
type Option func(*settings) error

type settings struct {
	workers   int
	lookahead int // or 0, for a window that fits itself
}

// WithWorkers lets at most n calls run at a time, where n is from 1 to 65,536. The default is GOMAXPROCS, which suits
// calls that compute. Calls that wait want more.
func WithWorkers(n int) Option {
	return func(s *settings) error {
		s.workers = n
		return guard.Range("work: the argument of WithWorkers", n, 1, maxWorkers)
	}
}

// WithLookahead lets at most n items be pulled from the source and not yet finished, where n is at least 1. For [Run]
// and [Serve], a root is finished when its own call returns, and spawned items do not count. For [Map] and [Stream], an
// item is finished when the loop's body has returned for its result, so n buffers can be used in turn.
//
// The default is about a millisecond of work: thousands of tiny items, but only a few per worker when each is slow. A
// smaller n bounds memory whatever the items do, and one below the number of workers leaves some idle. A larger n keeps
// the workers of Map busy behind an item that is far slower than the rest. Counting costs some speed with tiny items.
func WithLookahead(n int) Option {
	return func(s *settings) error {
		s.lookahead = n
		return guard.Range("work: the argument of WithLookahead", n, 1, math.MaxInt)
	}
}

// prepare returns the settings of a run, or why it cannot start.
func prepare(ctx context.Context, hasSource, hasFn bool, opts []Option) (settings, error) {
	s := settings{workers: min(sched.Procs(), maxWorkers)}
	switch {
	case ctx == nil:
		return s, errNil("ctx")
	case !hasSource:
		return s, errNil("source")
	case !hasFn:
		return s, errNil("fn")
	}
	for i, opt := range opts {
		if opt == nil {
			return s, fmt.Errorf("work: option %d is nil, but must come from a function such as WithWorkers", i+1)
		}
		if err := opt(&s); err != nil {
			return s, err
		}
	}
	return s, cmp.Or(disable.Err(), ctx.Err())
}
