package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/shoal/shoal/internal/measure/workload/report"
)

// rows are the results of one run of poolbench or peerbench.
type rows []report.Row

// parseReports reads so many JSON reports.
func parseReports(output string, n int) ([]rows, error) {
	var all []rows
	for decoder := json.NewDecoder(strings.NewReader(output)); decoder.More(); {
		var r report.Report
		if err := decoder.Decode(&r); err != nil {
			return nil, err
		}
		if len(r.Results) == 0 {
			return nil, errors.New("a report has no results")
		}
		all = append(all, r.Results)
	}
	if len(all) != n {
		return nil, fmt.Errorf("the output holds %d reports, want %d", len(all), n)
	}
	return all, nil
}

// of returns one pool's results.
func (rs rows) of(pool string) rows {
	return slices.DeleteFunc(slices.Clone(rs), func(r report.Row) bool { return r.Pool != pool })
}

// time returns a pool's nanoseconds per item on a workload, or 0 if it was not measured.
func (rs rows) time(workload, pool string) float64 {
	for _, r := range rs {
		if r.Workload == workload && r.Pool == pool {
			return r.NsPerItem
		}
	}
	return 0
}

func ofRows(arrange func(rows) *table) layout {
	return func(output string) (string, error) {
		reports, err := parseReports(output, 1)
		if err != nil {
			return "", err
		}
		return arrange(reports[0]).String(), nil
	}
}

// A detail is a further column about shoal.
type detail struct {
	title string
	cell  func(report.Row) string
}

var (
	spread = detail{"shoal's runs, ns", func(r report.Row) string {
		return figure(r.MinNsPerItem) + "–" + figure(r.MaxNsPerItem)
	}}
	steals    = detail{"steals/1k", func(r report.Row) string { return small(r.Events.StealsPer1000) }}
	fences    = detail{"fences/1k", func(r report.Row) string { return small(r.Events.HeavyFencesPer1000) }}
	allocs    = detail{"allocs/item", func(r report.Row) string { return small(r.AllocsPerItem) }}
	heapBytes = detail{"heap B/item", func(r report.Row) string { return small(r.AllocBytesPerItem) }}
	peakBytes = detail{"peak KiB", func(r report.Row) string { return figure(r.Events.PeakBytes / 1024) }}
)

// small formats a rate that is often next to nothing.
func small(x float64) string { return fmt.Sprintf("%.3f", x) }

// versusChannel has a row per workload, with the channel and shoal, and fifo if it was measured.
func versusChannel(details ...detail) func(rows) *table {
	return func(rs rows) *table {
		t := newTable("workload")
		for _, r := range rs.of("shoal") {
			channel := rs.time(r.Workload, "chan")
			t.set(r.Workload, "chan, ns", figure(channel))
			t.set(r.Workload, "shoal, ns", figure(r.NsPerItem))
			t.set(r.Workload, "ratio", speedup(r.NsPerItem, channel))
			for _, d := range details {
				t.set(r.Workload, d.title, d.cell(r))
			}
			if ns := rs.time(r.Workload, "fifo"); ns > 0 {
				t.set(r.Workload, "fifo", beside(ns, speedup(ns, channel)))
			}
		}
		return t
	}
}

// byWorkload has a row per workload and a column per pool, with the ratio of ours to each.
func byWorkload(ours string) func(rows) *table {
	return func(rs rows) *table {
		t := newTable("workload")
		for _, r := range rs.of(ours) {
			t.set(r.Workload, ours, figure(r.NsPerItem))
		}
		for _, r := range rs {
			if r.Pool != ours {
				t.set(r.Workload, r.Pool, beside(r.NsPerItem, speedup(rs.time(r.Workload, ours), r.NsPerItem)))
			}
		}
		return t
	}
}

// byPool has a row per pool and a column per workload, with the ratio to the channel. A bag under pools.Over shares
// the bare bag's row.
func byPool(rs rows) *table {
	t := newTable("pool")
	for _, r := range rs {
		pool, over := strings.CutSuffix(r.Pool, "-over")
		column := r.Workload
		if over {
			column += ", `Over`"
		}
		t.set(pool, column, beside(r.NsPerItem, speedup(r.NsPerItem, rs.time(r.Workload, "chan"))))
	}
	return t
}

func latency(rs rows) *table {
	t := newTable("workload")
	for _, r := range rs {
		set := func(row string, ns, channel float64) {
			cell := figure(ns / 1e3)
			if r.Pool != "chan" {
				cell = beside(ns/1e3, speedup(ns, channel))
			}
			t.set(row, r.Pool+", µs", cell)
		}
		for _, channel := range rs.of("chan") {
			switch {
			case channel.Workload != r.Workload:
			case r.Delay == nil:
				set(r.Workload, r.NsPerItem, channel.NsPerItem)
			default:
				set(r.Workload+", median delay", r.Delay.Median, channel.Delay.Median)
				set(r.Workload+", 99th percentile", r.Delay.P99, channel.Delay.P99)
			}
		}
	}
	return t
}

func order(rs rows) *table {
	t := newTable("pool")
	for _, r := range rs {
		if r.RankError != nil && !strings.HasSuffix(r.Pool, "-over") {
			t.set(r.Pool, "ns", figure(r.NsPerItem))
			t.set(r.Pool, "mean rank error", figure(r.RankError.Mean))
			t.set(r.Pool, "99th percentile", fmt.Sprintf("%.0f", r.RankError.P99))
			t.set(r.Pool, "most", fmt.Sprintf("%.0f", r.RankError.Max))
		}
	}
	return t
}

// builds has a row per workload and a column per report, with shoal's ratio to the channel of the same run.
func builds(titles ...string) layout {
	return func(output string) (string, error) {
		reports, err := parseReports(output, len(titles))
		if err != nil {
			return "", err
		}
		t := newTable("workload")
		for i, rs := range reports {
			for _, r := range rs.of("shoal") {
				t.set(r.Workload, titles[i], beside(r.NsPerItem, speedup(r.NsPerItem, rs.time(r.Workload, "chan"))))
			}
		}
		return t.String(), nil
	}
}
