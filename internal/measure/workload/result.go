package workload

import (
	"slices"
	"time"

	"github.com/shoal/shoal/pools"
)

// A Result holds the figures of one run, or the medians of several. Its JSON form is poolbench's.
type Result struct {
	Pool  string `json:"pool"`
	Items int    `json:"items"` // in each run
	Runs  int    `json:"runs"`

	NsPerItem      float64 `json:"ns_per_item"`
	MinNsPerItem   float64 `json:"min_ns_per_item"` // the fastest run
	MaxNsPerItem   float64 `json:"max_ns_per_item"` // the slowest run
	ItemsPerSecond float64 `json:"items_per_second"`
	Ratio          float64 `json:"ratio"` // speed over that of the first contender compared

	AllocsPerItem     float64 `json:"allocs_per_item"`      // on the Go heap, making the queue and handles included
	AllocBytesPerItem float64 `json:"alloc_bytes_per_item"` // likewise

	Events    *Events `json:"events,omitempty"`     // only for a queue with Stats
	Delay     *Spread `json:"delay_ns,omitempty"`   // from put to get; only under Spec.Interval
	RankError *Spread `json:"rank_error,omitempty"` // only under Spec.Backlog
}

// Events is what a pool's Stats say about a run.
type Events struct {
	StealsPer1000      float64 `json:"steals_per_1000_items"`
	HeavyFencesPer1000 float64 `json:"heavy_fences_per_1000_items"`
	WaitsPer1000       float64 `json:"waits_per_1000_items"`
	PeakBytes          float64 `json:"peak_bytes"` // the most chunk memory seen, in samples taken now and then
}

// A Spread describes a figure that each item has.
type Spread struct {
	Mean   float64 `json:"mean"`
	Median float64 `json:"median"`
	P99    float64 `json:"p99"`
	Max    float64 `json:"max"`
}

func newResult(contender Contender, items int, elapsed time.Duration) Result {
	ns := float64(max(elapsed, 1)) / float64(items) // a coarse clock may not have moved
	return Result{
		Pool: contender.Name, Items: items, Runs: 1,
		NsPerItem: ns, MinNsPerItem: ns, MaxNsPerItem: ns, ItemsPerSecond: 1e9 / ns,
	}
}

func (r Result) elapsed() time.Duration { return time.Duration(r.NsPerItem * float64(r.Items)) }

func newEvents(stats pools.Stats, peakBytes uint64, items int) *Events {
	per1000 := func(n uint64) float64 { return float64(n) * 1000 / float64(items) }
	return &Events{per1000(stats.Steals), per1000(stats.HeavyFences), per1000(stats.Waits), float64(peakBytes)}
}

// newSpread sorts the values, of which there is at least one.
func newSpread[N ~int | ~int64](values []N) *Spread {
	slices.Sort(values)
	var sum float64
	for _, value := range values {
		sum += float64(value)
	}
	n := int64(len(values))
	percentile := func(p int64) float64 { return float64(values[(n*p+99)/100-1]) }
	return &Spread{Mean: sum / float64(n), Median: percentile(50), P99: percentile(99), Max: percentile(100)}
}

// Median returns the median of each figure over one or more runs of one contender on one workload.
func Median(runs []Result) Result {
	sorted := func(figure func(Result) float64) []float64 {
		values := make([]float64, len(runs))
		for i, run := range runs {
			values[i] = figure(run)
		}
		slices.Sort(values)
		return values
	}
	median := func(figure func(Result) float64) float64 {
		values := sorted(figure)
		return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
	}

	nsPerItem := func(r Result) float64 { return r.NsPerItem }
	times := sorted(nsPerItem)
	m := Result{
		Pool: runs[0].Pool, Items: runs[0].Items, Runs: len(runs),
		NsPerItem: median(nsPerItem), MinNsPerItem: times[0], MaxNsPerItem: times[len(times)-1],
		ItemsPerSecond:    1e9 / median(nsPerItem),
		AllocsPerItem:     median(func(r Result) float64 { return r.AllocsPerItem }),
		AllocBytesPerItem: median(func(r Result) float64 { return r.AllocBytesPerItem }),
	}
	if runs[0].Events != nil {
		m.Events = &Events{
			StealsPer1000:      median(func(r Result) float64 { return r.Events.StealsPer1000 }),
			HeavyFencesPer1000: median(func(r Result) float64 { return r.Events.HeavyFencesPer1000 }),
			WaitsPer1000:       median(func(r Result) float64 { return r.Events.WaitsPer1000 }),
			PeakBytes:          median(func(r Result) float64 { return r.Events.PeakBytes }),
		}
	}
	if runs[0].Delay != nil {
		m.Delay = &Spread{
			Mean:   median(func(r Result) float64 { return r.Delay.Mean }),
			Median: median(func(r Result) float64 { return r.Delay.Median }),
			P99:    median(func(r Result) float64 { return r.Delay.P99 }),
			Max:    median(func(r Result) float64 { return r.Delay.Max }),
		}
	}
	return m
}
