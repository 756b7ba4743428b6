package catalog

import (
	"slices"
	"time"

	"github.com/shoal/shoal/internal/measure/workload"
)

// A Suite is a list of workloads that answer one question.
type Suite struct {
	Name, About string
	Group       workload.Group // whom to measure beside the main contenders
	Workloads   []workload.Spec
}

// Among returns those of all that the suite measures unless others are asked for.
func (s Suite) Among(all []workload.Contender) []workload.Contender {
	return slices.DeleteFunc(slices.Clone(all), func(c workload.Contender) bool {
		return c.Group != workload.Main && c.Group != s.Group
	})
}

// Suites returns every suite. The first is what poolbench runs by default.
func Suites() []Suite {
	type spec = workload.Spec
	return []Suite{
		{"headline", "one item per call, as fast as they go", workload.Main, slices.Concat(
			at(spec{}, ratio{1, 1}),
			at(spec{Kind: workload.PointerItems}, ratio{1, 1}),
			at(spec{}, ratio{1, 8}, ratio{8, 1}, ratio{8, 8}),
			at(spec{Indirect: true}, ratio{1, 1}),
			at(spec{NoHandles: true}, ratio{1, 1}, ratio{8, 8}),
		)},
		{"features", "large items, a capacity, batches, a cancellable context", workload.Main, slices.Concat(
			at(spec{Kind: workload.WideItems}, ratio{1, 1}, ratio{8, 8}),
			at(spec{Capacity: 65536}, ratio{1, 1}),
			at(spec{Batch: 256}, ratio{1, 1}),
			at(spec{Cancellable: true}, ratio{1, 1}, ratio{1, 8}, ratio{8, 1}, ratio{8, 8}),
			at(spec{Cancellable: true, Kind: workload.PointerItems}, ratio{1, 1}),
		)},
		{"grid", "calls on the pool itself, by capacity and number of goroutines", workload.Main, grid()},
		{"latency", "consumers that wait for each item", workload.Main, slices.Concat(
			at(spec{Shape: workload.RoundTrip}, ratio{1, 1}),
			at(spec{Shape: workload.RoundTrip, NoHandles: true}, ratio{1, 1}),
			at(spec{Interval: 100 * time.Microsecond}, ratio{1, 1}),
		)},
		{"length", "time and memory per item as runs grow longer", workload.Main, slices.Concat(
			at(spec{Items: 1e6}, ratio{1, 1}),
			at(spec{Items: 10e6}, ratio{1, 1}),
			at(spec{Items: 100e6}, ratio{1, 1}),
		)},
		{"papers", "the workloads of the papers that the bags come from", workload.Main, slices.Concat(
			at(spec{}, ratio{2, 2}, ratio{4, 4}, ratio{16, 16}, ratio{1, 4}, ratio{1, 16}, ratio{4, 1}, ratio{16, 1}),
			at(spec{ProducerWork: 20, ConsumerWork: 20}, ratio{4, 4}),
			at(spec{ProducerWork: 200, ConsumerWork: 200}, ratio{4, 4}),
			at(spec{ProducerWork: 200, ConsumerWork: 200, Uneven: true}, ratio{4, 4}),
			at(spec{ProducerWork: 200}, ratio{4, 4}, ratio{1, 8}), // hungry consumers
			at(spec{Shape: workload.Alternate}, ratio{1, 0}, ratio{4, 0}, ratio{16, 0}),
			at(spec{Stall: true}, ratio{4, 4}),
		)},
		{"bags", "every algorithm, bare and under pools.Over", workload.Bags, at(spec{}, ratio{1, 1}, ratio{4, 4})},
		{"order", "how many older items each get passes over, beside speed", workload.Bags,
			at(spec{Backlog: 20_000}, ratio{4, 4})},
		{"order-work", "the same with some microseconds between calls; name bags with -pool", workload.Main,
			at(spec{Backlog: 20_000, ProducerWork: 3000, ConsumerWork: 3000}, ratio{4, 4})},
		{"sweeps", "the settings around each default", workload.Sweeps, at(spec{}, ratio{1, 1}, ratio{4, 4})},
	}
}

type ratio struct{ producers, consumers int }

// at returns the workload at each ratio of producers to consumers.
func at(spec workload.Spec, ratios ...ratio) []workload.Spec {
	var specs []workload.Spec
	for _, r := range ratios {
		spec.Producers, spec.Consumers = r.producers, r.consumers
		specs = append(specs, spec)
	}
	return specs
}

func grid() []workload.Spec {
	var specs []workload.Spec
	for _, capacity := range []int{1, 16, 1024, 0} {
		specs = append(specs, at(workload.Spec{NoHandles: true, Capacity: capacity},
			ratio{1, 1}, ratio{1, 16}, ratio{16, 1}, ratio{64, 64}, ratio{1000, 1000})...)
	}
	return specs
}
