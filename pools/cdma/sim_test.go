//go:build shoalsim

package cdma

import (
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/internal/verify/simtest"
)

func TestSimConformance(t *testing.T) {
	options := simtest.Options{Preemptions: 2, Runs: 500}
	simtest.Bag(t, "stacks", New[int], Config{Period: 8, Dwell: 2, Buckets: 2}, options)
	simtest.Bag(t, "FIFO", New[int], Config{Period: 8, Dwell: 2, Buckets: 2, FIFO: true}, options)

	imagineNodes(t, func() int { return []int{0, 2, 5}[sim.ID()%3] })
	options.Preemptions = 1
	simtest.Bag(t, "ByNode", New[int], Config{Period: 8, Dwell: 1, ByNode: true}, options)
}
