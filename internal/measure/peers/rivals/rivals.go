// Package rivals makes contenders for package workload out of other people's queues, and out of the pools that the
// SALSA thesis compares with.
//
// Each has the same generated loops as shoal's bags. None can wait for an item, so its consumers retry.
package rivals

import (
	"context"

	"github.com/shoal/shoal/internal/measure/workload"
)

// openers has a contender's way to make a queue, for each kind of item that it can carry.
type openers map[workload.Kind]func(workload.Spec) workload.Queue

// streamer returns a contender that runs only streams.
func streamer(name string, open openers) workload.Contender {
	return workload.Contender{
		Name: name, Group: workload.Rivals,
		Supports: func(spec workload.Spec) bool {
			return spec.Shape == workload.Stream && open[spec.Kind] != nil && spec.NeedsNoPool()
		},
		Open: func(_ context.Context, spec workload.Spec) (workload.Queue, error) {
			return open[spec.Kind](spec), nil
		},
	}
}
