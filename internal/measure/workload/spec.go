package workload

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

const (
	// MaxGoroutines bounds the producers of a workload, and its consumers.
	MaxGoroutines = 1 << 16
	// MaxCapacity bounds a workload's capacity, all of which a channel allocates at once.
	MaxCapacity = 1 << 24
	// RivalCapacity is the buffer that a bounded rival gets where the pool is unbounded.
	RivalCapacity = 1 << 16

	// maxBound keeps bound goroutines, which have a thread each, well below the runtime's limit of 10,000 threads.
	maxBound = 4096
	// maxBacklogBytes bounds the items of one run, since an unbounded pool may come to hold them all.
	maxBacklogBytes = 256 << 20
)

// A Shape says which goroutines put and which get.
type Shape int

const (
	// Stream has producers that only put and consumers that only get.
	Stream Shape = iota
	// Alternate has only producers, each of which gets one item after each put.
	Alternate
	// RoundTrip has producers that put a request and wait for a reply, and consumers that send each request back
	// through a second queue. An item is one round trip.
	RoundTrip
)

// A Kind is a type of item.
type Kind int

// The kinds of item.
const (
	WordItems    Kind = iota // uint64
	PointerItems             // *byte
	WideItems                // Wide
)

// A Binding ties goroutines to hardware. The empty one leaves them to the scheduler.
type Binding string

// The bindings. Both deal their places out to the first producer, the first consumer, the second producer, and so on.
const (
	BindCPU  Binding = "cpu"  // each goroutine gets the next CPU
	BindNode Binding = "node" // each pair of a producer and a consumer gets the next node
)

// A Spec describes a workload. Beyond the number of goroutines, its zero values mean uint64 items, put one by one
// through handles into an unbounded pool, as fast as they go.
type Spec struct {
	Shape                Shape
	Producers, Consumers int
	Kind                 Kind
	Capacity             int  // 0 is unbounded
	Batch                int  // items per call; 0 means Put and Get
	NoHandles            bool // call the pool itself
	Indirect             bool // call the handles through function values, which nothing can inline
	Cancellable          bool // pass a context that can be cancelled, in place of context.Background
	Bind                 Binding

	// Rounds of a xorshift generator that a goroutine computes for each item.
	ProducerWork, ConsumerWork int
	// Uneven gives each goroutine its own amount of work, between none and the amount above, the same in every run.
	Uneven bool
	// Stall makes the first consumer sleep for stallTime after every stallEvery items.
	Stall bool
	// Interval makes each producer wait so long between items, and measures each item's delay.
	Interval time.Duration
	// Backlog adds a measure of order, taken while the queue holds so many items, or as many as fit.
	Backlog int
	// Items fixes the length of a run. With 0 it follows the time allowed.
	Items int
}

// Name returns the workload's name, such as "8:1-pointer-cap16": the producers and consumers, then whatever differs
// from the zero Spec.
func (s Spec) Name() string {
	var name strings.Builder
	add := func(applies bool, format string, args ...any) {
		if applies {
			fmt.Fprintf(&name, format, args...)
		}
	}
	add(s.Shape == Alternate, "%d-alternate", s.Producers)
	add(s.Shape != Alternate, "%d:%d", s.Producers, s.Consumers)
	add(s.Shape == RoundTrip, "-roundtrip")
	add(s.Kind == PointerItems, "-pointer")
	add(s.Kind == WideItems, "-64B")
	add(s.NoHandles, "-nohandles")
	add(s.Indirect, "-indirect")
	add(s.Capacity > 0, "-cap%d", s.Capacity)
	add(s.Batch > 0, "-batch%d", s.Batch)
	add(s.Cancellable, "-cancellable")
	add(s.ProducerWork+s.ConsumerWork > 0, "-work%d:%d", s.ProducerWork, s.ConsumerWork)
	add(s.Uneven, "-uneven")
	add(s.Stall, "-stall")
	add(s.Interval > 0, "-every%dus", s.Interval.Microseconds())
	add(s.Backlog > 0, "-order%d", s.Backlog)
	add(s.Items > 0 && s.Items%1e6 == 0, "-%dM", s.Items/1e6)
	add(s.Items%1e6 != 0, "-%ditems", s.Items)
	add(s.Bind != "", "-by%s", s.Bind)
	return name.String()
}

// MaxItems returns the most items that one run should move, unless Items asks for more.
func (s Spec) MaxItems() int {
	if s.Kind == WideItems {
		return maxBacklogBytes / 64
	}
	return maxBacklogBytes / 8
}

// Buffer returns the capacity to give a rival that cannot be unbounded.
func (s Spec) Buffer() int {
	if s.Capacity == 0 {
		return RivalCapacity
	}
	return s.Capacity
}

// NeedsNoPool reports whether the workload does without waiting, a capacity and the other things that pools add.
func (s Spec) NeedsNoPool() bool {
	return s.Shape != RoundTrip && s.Capacity == 0 && s.Batch == 0 && s.Interval == 0 &&
		!s.NoHandles && !s.Indirect && !s.Cancellable
}

// Validate reports what keeps the workload from being run.
func (s Spec) Validate() error {
	perItem := s.ProducerWork+s.ConsumerWork > 0 || s.Stall || s.Interval > 0 || s.Backlog > 0
	switch {
	case s.Producers < 1 || s.Producers > MaxGoroutines:
		return fmt.Errorf("%d producers: want 1 to %d", s.Producers, MaxGoroutines)
	case s.Shape == Alternate && s.Consumers != 0:
		return fmt.Errorf("%d consumers: want none where producers get in turn", s.Consumers)
	case s.Shape != Alternate && (s.Consumers < 1 || s.Consumers > MaxGoroutines):
		return fmt.Errorf("%d consumers: want 1 to %d", s.Consumers, MaxGoroutines)
	case s.Capacity < 0 || s.Capacity > MaxCapacity:
		return fmt.Errorf("capacity %d: want 0 to %d", s.Capacity, MaxCapacity)
	case s.Bind != "" && s.Producers+s.Consumers > maxBound:
		return fmt.Errorf("%d goroutines to bind: want at most %d", s.Producers+s.Consumers, maxBound)
	case s.Batch > 0 && (perItem || s.NoHandles || s.Cancellable):
		return errors.New("batches are measured only through handles, with nothing between the calls")
	case s.Indirect && (s.Batch > 0 || s.NoHandles):
		return errors.New("only a handle's Put and Get are called through function values")
	case s.Shape != Stream && (s.Batch > 0 || s.Indirect || s.Cancellable):
		return errors.New("only a stream is measured in batches, through function values or with a cancellable context")
	case s.Shape != Stream && (s.ConsumerWork > 0 || s.Stall || s.Interval > 0 || s.Backlog > 0):
		return errors.New("only a stream has consumers' work, stalls, an interval or a measure of order")
	}
	return nil
}
