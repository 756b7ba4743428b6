package shoal_test

import (
	"cmp"
	"flag"
	"fmt"
	"sync"
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/measure/everyday"
	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/internal/measure/workload/catalog"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) {
	// There are too many benchmarks to give each a second. The command line is parsed later, and overrides this.
	if err := flag.Set("test.benchtime", "300ms"); err != nil {
		panic(err)
	}
	testkit.Main(m)
}

var seed = flag.Uint64("seed", 1, "draw the programs of BenchmarkEveryday from this `number`")

// BenchmarkEveryday runs poolbench's everyday suite, under names such as workload=4:1-string-cap300/impl=fifo. An op is
// one item.
func BenchmarkEveryday(b *testing.B) {
	const perBand = 12
	atomics.AwaitHeavyFence()
	for _, cell := range everyday.Draw(*seed, perBand) {
		for _, contender := range everyday.Contenders() {
			b.Run(fmt.Sprintf("workload=%s/impl=%s", cell.Name(), contender), func(b *testing.B) {
				ns, err := everyday.Run(b.Context(), cell, contender, b.N)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(ns, "ns/op")
			})
		}
	}
}

// BenchmarkPools runs poolbench's workloads, under names such as suite=headline/workload=1:1/impl=chan.
// An op is one item. The sweeps of settings, which add no workload, are left to poolbench.
func BenchmarkPools(b *testing.B) {
	atomics.AwaitHeavyFence()
	for _, suite := range catalog.Suites() {
		if suite.Group == workload.Sweeps {
			continue
		}
		for _, spec := range suite.Workloads {
			for _, contender := range suite.Among(catalog.Contenders()) {
				if contender.Supports(spec) {
					name := fmt.Sprintf("suite=%s/workload=%s/impl=%s", suite.Name, spec.Name(), contender.Name)
					b.Run(name, benchmark(spec, contender))
				}
			}
		}
	}
}

func benchmark(spec workload.Spec, contender workload.Contender) func(*testing.B) {
	var measureOrder sync.Once // order does not depend on b.N
	var rankError *workload.Spread
	return func(b *testing.B) {
		runs := make([]workload.Result, 1+(b.N-1)/cmp.Or(spec.Items, spec.MaxItems()))
		items := cmp.Or(spec.Items, b.N/len(runs))
		var err error
		for i := range runs {
			if runs[i], err = workload.Run(b.Context(), spec, contender, items); err != nil {
				b.Fatal(err)
			}
		}
		b.StopTimer()

		if spec.Backlog > 0 {
			measureOrder.Do(func() { rankError, err = workload.RankError(b.Context(), spec, contender, items) })
			if err != nil {
				b.Fatal(err)
			}
		}
		result := workload.Median(runs)
		result.RankError = rankError
		reportMetrics(b, result)
	}
}

func reportMetrics(b *testing.B, r workload.Result) {
	b.ReportMetric(r.NsPerItem, "ns/op") // the engine's clock, which leaves out starting the goroutines
	b.ReportMetric(r.AllocsPerItem, "allocs/item")
	b.ReportMetric(r.AllocBytesPerItem, "B/item")
	if r.Events != nil {
		b.ReportMetric(r.Events.StealsPer1000, "steals/1k-items")
		b.ReportMetric(r.Events.HeavyFencesPer1000, "fences/1k-items")
		b.ReportMetric(r.Events.PeakBytes, "peak-B")
	}
	if r.Delay != nil {
		b.ReportMetric(r.Delay.Median, "median-delay-ns")
		b.ReportMetric(r.Delay.P99, "p99-delay-ns")
	}
	if r.RankError != nil {
		b.ReportMetric(r.RankError.Mean, "mean-rank-error")
		b.ReportMetric(r.RankError.P99, "p99-rank-error")
		b.ReportMetric(r.RankError.Max, "max-rank-error")
	}
}
