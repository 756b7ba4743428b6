// Package rivals makes contenders for package workload out of other people's queues, and out of the pools that the
// SALSA thesis compares with.
//
// Each has the same generated loops as shoal's bags. Few can wait for an item, so the others' consumers retry.
package rivals

import (
	"context"

	"github.com/shoal/shoal/internal/measure/workload"
)

// openers has a contender's way to make a queue, for each kind of item that it can carry.
type openers map[workload.Kind]func(workload.Spec) workload.Queue

// limits say which streams a queue can run.
type limits struct {
	bounded                  bool // it takes a capacity
	oneProducer, oneConsumer bool
}

func (l limits) allow(spec workload.Spec) bool {
	if l.bounded {
		spec.Capacity = 0
	}
	return spec.Shape == workload.Stream && spec.NeedsNoPool() &&
		(spec.Producers == 1 || !l.oneProducer) && (spec.Consumers == 1 || !l.oneConsumer)
}

// streamer returns a contender that runs only streams.
func streamer(name string, l limits, open openers) workload.Contender {
	return workload.Contender{
		Name: name, Group: workload.Rivals,
		Supports: func(spec workload.Spec) bool { return open[spec.Kind] != nil && l.allow(spec) },
		Open: func(_ context.Context, spec workload.Spec) (workload.Queue, error) {
			return open[spec.Kind](spec), nil
		},
	}
}
