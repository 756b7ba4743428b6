package workload

import (
	"context"
	"time"

	"github.com/shoal/shoal/pools"
)

// A Group says which suites measure a contender unless others are asked for.
type Group int

// The groups.
const (
	Main   Group = iota // the channel, pools.New and fifo
	Bags                // the other algorithms, and the papers' baselines
	Sweeps              // settings that are tried to justify a default
	Rivals              // other people's queues
)

// A Contender is a queue, pool or bag in one configuration.
type Contender struct {
	// Name must not hold a slash, a comma or a space, nor end in a dash and digits, which benchstat would take for
	// GOMAXPROCS.
	Name  string
	Group Group
	Order Order // the order that rank errors are measured against

	// Supports reports whether the contender can run a workload.
	Supports func(Spec) bool
	// Open makes an empty queue for the workload, on the clock. Calls that take a context are to be given ctx.
	Open func(ctx context.Context, spec Spec) (Queue, error)
	// External stands in for Open where another process runs the workload. It moves and checks so many items, and
	// returns the time that took.
	External func(ctx context.Context, spec Spec, items int) (time.Duration, error)
}

// A Queue is a contender's loops over one new queue. Each call of a loop has a goroutine to itself, and makes and
// releases the handles it needs. A loop may end with pools.ErrClosed; any other error fails the run.
type Queue struct {
	Produce  func(*Source) error        // a Stream's producer
	Consume  func(*Sink) error          // a Stream's consumer
	Exchange func(*Source, *Sink) error // a producer that gets one item after each put, in the other shapes
	Serve    func() error               // a RoundTrip's consumer

	Close func()             // called when the producers have finished; nil if consumers call Sink.Missed
	Stats func() pools.Stats // may be nil
}
