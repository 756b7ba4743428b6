package report

import (
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/internal/measure/workload"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestTable(t *testing.T) {
	spec := workload.Spec{Producers: 1, Consumers: 8}
	var text strings.Builder
	table := NewTable(&text, []workload.Spec{spec}, []workload.Contender{{Name: "chan"}, {Name: "shoal"}})
	if err := table.WriteHeading("title"); err != nil {
		t.Fatal(err)
	}
	err := table.WriteRows(spec, []workload.Result{
		{Pool: "chan", NsPerItem: 1250, ItemsPerSecond: 8e5, Ratio: 1},
		{Pool: "shoal", NsPerItem: 0.5, ItemsPerSecond: 2e9, Ratio: 2500, AllocsPerItem: 0.25,
			Events: &workload.Events{StealsPer1000: 1.5, HeavyFencesPer1000: 0.002}},
	})
	const want = `
title
workload  pool   ns/item  items/s    ratio  allocs/item  steals/1k  fences/1k
1:8       chan      1250     800k    1.00x        0.000          -          -
1:8       shoal    0.500    2.00G    2500x        0.250      1.500      0.002
`
	if err != nil || text.String() != want {
		t.Errorf("got %v and%s\nwant%s", err, text.String(), want)
	}
}

func TestExtraColumnsFollowTheWorkloads(t *testing.T) {
	result := workload.Result{
		AllocBytesPerItem: 0.5, Events: &workload.Events{PeakBytes: 65536},
		Delay: &workload.Spread{Median: 1500, P99: 60_000}, RankError: &workload.Spread{Mean: 1.25, P99: 7, Max: 12},
	}
	for want, spec := range map[string]workload.Spec{
		" 0.500 65.5k": {Items: 1}, " 1.50 60.0": {Interval: time.Second}, " 1.25 7 12": {Backlog: 1},
	} {
		var text strings.Builder
		err := NewTable(&text, []workload.Spec{spec}, nil).WriteRows(spec, []workload.Result{result})
		if err != nil || !strings.HasSuffix(strings.Join(strings.Fields(text.String()), " "), want) {
			t.Errorf("%s: got %q, %v; want it to end in %q", spec.Name(), text.String(), err, want)
		}
	}
}
