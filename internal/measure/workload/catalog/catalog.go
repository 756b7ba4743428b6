// Package catalog lists what is measured: the workloads, in suites, and the contenders, in a file per family.
// Package workload says how to add one.
package catalog

import (
	"slices"

	"github.com/shoal/shoal/internal/measure/workload"
)

// Contenders returns every contender. The channel is first, since ratios are to it.
func Contenders() []workload.Contender {
	return slices.Concat(
		[]workload.Contender{workload.Channel(), workload.Pool(), workload.Fifo()},
		salsaContenders(),
		scalContenders(),
		cafeContenders(),
		cdmaContenders(),
		dtreeContenders(),
	)
}
