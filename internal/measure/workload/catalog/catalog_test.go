package catalog_test

import (
	"regexp"
	"slices"
	"testing"

	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/internal/measure/workload/catalog"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestNamesSuitFlagsAndBenchstat(t *testing.T) {
	unfit := regexp.MustCompile(`^$|[/,*?\[\\\s]|-\d+$`)
	check := func(names []string) {
		for i, name := range names {
			if unfit.MatchString(name) || slices.Index(names, name) != i {
				t.Errorf("the name %q is unfit, or used twice", name)
			}
		}
	}
	var suites, contenders []string
	for _, suite := range catalog.Suites() {
		suites = append(suites, suite.Name)
		var workloads []string
		for _, spec := range suite.Workloads {
			workloads = append(workloads, spec.Name())
		}
		check(workloads)
	}
	for _, contender := range catalog.Contenders() {
		contenders = append(contenders, contender.Name)
	}
	check(suites)
	check(contenders)
}

func TestEveryWorkloadRuns(t *testing.T) {
	for _, suite := range catalog.Suites() {
		for _, spec := range suite.Workloads {
			if testing.Short() {
				spec.Producers, spec.Consumers = min(spec.Producers, 16), min(spec.Consumers, 16)
			}
			for _, contender := range []workload.Contender{workload.Channel(), workload.Pool(), workload.Fifo()} {
				if spec.Indirect && contender.Name == "fifo" {
					continue
				}
				if _, err := workload.Run(t.Context(), spec, contender, 300); err != nil {
					t.Error(err)
				}
			}
		}
	}
}

func TestEveryContenderRunsEveryLoop(t *testing.T) {
	for _, contender := range catalog.Contenders() {
		for _, spec := range []workload.Spec{
			{Producers: 2, Consumers: 3},
			{Producers: 3, Consumers: 1, Kind: workload.PointerItems},
			{Producers: 2, Shape: workload.Alternate, Kind: workload.WideItems},
		} {
			if _, err := workload.Run(t.Context(), spec, contender, 500); err != nil {
				t.Error(err)
			}
		}
		held := workload.Spec{Producers: 2, Consumers: 2, Backlog: 20}
		if _, err := workload.RankError(t.Context(), held, contender, 0); err != nil {
			t.Error(err)
		}
	}
}
