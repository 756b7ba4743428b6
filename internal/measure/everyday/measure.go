package everyday

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"
)

//go:generate go test ./templates -update

// A program moves items 0 to n-1 through a new queue, and returns what arrived.
type program func(ctx context.Context, c Cell, n int) (tally, error)

// Contenders returns the names of what can be measured. The first is the rival, and "shoal" is pools.New.
func Contenders() []string { return []string{"chan", "fifo", "shoal"} }

// Run moves about so many items through the contender, checks that they arrived, and returns the time per item.
func Run(ctx context.Context, c Cell, contender string, items int) (nsPerItem float64, err error) {
	run := programs[contender][c.Item]
	if run == nil {
		return 0, fmt.Errorf("everyday: no program for %q with items of %q", contender, c.Item)
	}
	inner := context.Background()
	if c.Cancellable {
		var cancel context.CancelFunc
		inner, cancel = context.WithCancel(ctx)
		defer cancel()
	}
	life := cmp.Or(c.Life, items)
	lives, want := max(items/life, 1), tallyOf(life)
	start := time.Now()
	for range lives {
		got, err := run(inner, c, life)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return 0, err
		}
		if got != want {
			return 0, fmt.Errorf("%s on %s: what arrived is %+v, want %+v", contender, c.Name(), got, want)
		}
	}
	return float64(max(time.Since(start), 1)) / float64(lives*life), nil
}

// A Result is one contender's median on one cell.
type Result struct {
	Cell      Cell    `json:"cell"`
	Pool      string  `json:"pool"`
	NsPerItem float64 `json:"ns_per_item"`
	Ratio     float64 `json:"ratio"` // speed over that of the first contender
}

// Measure lets the contenders take so many turns on a cell. Each moves as many items per turn as the first does in
// about the given time, and a stream at least four times its capacity.
func Measure(ctx context.Context, c Cell, contenders []string, rounds int, turn time.Duration) ([]Result, error) {
	const probe = 8192
	ns, err := Run(ctx, c, contenders[0], probe)
	if err != nil {
		return nil, err
	}
	items := max(int(min(float64(turn)/ns, 1<<30)), 4*c.Capacity)
	times := make([][]float64, len(contenders))
	for range rounds {
		for i, contender := range contenders {
			runtime.GC() // so that nobody pays for another's garbage
			if ns, err = Run(ctx, c, contender, items); err != nil {
				return nil, err
			}
			times[i] = append(times[i], ns)
		}
	}
	results := make([]Result, len(contenders))
	for i, contender := range contenders {
		results[i] = Result{c, contender, median(times[i]), median(times[0]) / median(times[i])}
	}
	return results, nil
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// A Summary is how one contender did in one band.
type Summary struct {
	Band  string  `json:"band"`
	Pool  string  `json:"pool"`
	Mean  float64 `json:"geometric_mean"` // of the cells' ratios
	Worst Result  `json:"worst"`
}

// Summarize returns a summary for each band and contender among the results, in the order in which they first appear.
func Summarize(results []Result) (summaries []Summary) {
	var cells []float64
	for _, r := range results {
		i := slices.IndexFunc(summaries, func(s Summary) bool { return s.Band == r.Cell.Band && s.Pool == r.Pool })
		if i < 0 {
			i, summaries, cells = len(cells), append(summaries, Summary{r.Cell.Band, r.Pool, 0, r}), append(cells, 0)
		}
		cells[i]++
		if summaries[i].Mean += math.Log(r.Ratio); r.Ratio < summaries[i].Worst.Ratio {
			summaries[i].Worst = r
		}
	}
	for i, n := range cells {
		summaries[i].Mean = math.Exp(summaries[i].Mean / n)
	}
	return summaries
}
