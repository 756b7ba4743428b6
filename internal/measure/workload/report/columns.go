package report

import (
	"fmt"
	"math"

	"github.com/shoal/shoal/internal/measure/workload"
)

const (
	minWidth = 7
	absent   = "-"
)

type column struct {
	title string
	cell  func(workload.Result) string
}

var speedColumns = []column{
	{"ns/item", func(r workload.Result) string { return significant(r.NsPerItem) }},
	{"items/s", func(r workload.Result) string { return scaled(r.ItemsPerSecond) }},
	{"ratio", func(r workload.Result) string { return significant(r.Ratio) + "x" }},
	{"allocs/item", func(r workload.Result) string { return small(r.AllocsPerItem) }},
	optional("steals/1k", events, func(e *workload.Events) string { return small(e.StealsPer1000) }),
	optional("fences/1k", events, func(e *workload.Events) string { return small(e.HeavyFencesPer1000) }),
}

// extraColumns join a table that has a workload which wants them.
var extraColumns = []struct {
	wanted  func(workload.Spec) bool
	columns []column
}{
	{func(s workload.Spec) bool { return s.Items > 0 }, []column{
		{"heap B/item", func(r workload.Result) string { return small(r.AllocBytesPerItem) }},
		optional("peak bytes", events, func(e *workload.Events) string { return scaled(e.PeakBytes) }),
	}},
	{func(s workload.Spec) bool { return s.Interval > 0 }, []column{
		optional("median delay/us", delay, func(s *workload.Spread) string { return significant(s.Median / 1e3) }),
		optional("p99 delay/us", delay, func(s *workload.Spread) string { return significant(s.P99 / 1e3) }),
	}},
	{measuresOrder, []column{
		optional("mean rank error", rankError, func(s *workload.Spread) string { return significant(s.Mean) }),
		optional("p99", rankError, func(s *workload.Spread) string { return fmt.Sprintf("%.0f", s.P99) }),
		optional("max", rankError, func(s *workload.Spread) string { return fmt.Sprintf("%.0f", s.Max) }),
	}},
}

func measuresOrder(s workload.Spec) bool { return s.Backlog > 0 }

func events(r workload.Result) *workload.Events    { return r.Events }
func delay(r workload.Result) *workload.Spread     { return r.Delay }
func rankError(r workload.Result) *workload.Spread { return r.RankError }

// optional returns a column for a part that not every result has.
func optional[P any](title string, part func(workload.Result) *P, format func(*P) string) column {
	return column{title, func(r workload.Result) string {
		if p := part(r); p != nil {
			return format(p)
		}
		return absent
	}}
}

// significant formats x with at least three significant digits, and no exponent.
func significant(x float64) string {
	if x == 0 {
		return "0"
	}
	return fmt.Sprintf("%.*f", max(0, 2-int(math.Floor(math.Log10(x)))), x)
}

// small formats a rate that is often next to nothing.
func small(x float64) string { return fmt.Sprintf("%.3f", x) }

// scaled formats x with a decimal prefix.
func scaled(x float64) string {
	for _, prefix := range []string{"", "k", "M"} {
		if x < 999.5 {
			return significant(x) + prefix
		}
		x /= 1000
	}
	return significant(x) + "G"
}
