package workload

import (
	"context"
	"errors"
	"slices"
	"time"
)

const (
	// A run is sized so that usualRounds of them fill the duration. Beyond longestRun, a longer duration buys more
	// rounds instead. Long runs still get minRounds, and short ones stop at maxRounds.
	longestRun  = 250 * time.Millisecond
	usualRounds = 5
	minRounds   = 3
	maxRounds   = 999

	// slack is how many times slower than the first contender another may be, and still be given as many items.
	slack = 4
	// Sizing starts with firstProbe items, and grows a probe at most maxGrowth times, since short runs mislead.
	firstProbe = 64
	maxGrowth  = 8
)

// Options adjust Compare.
type Options struct {
	// Duration is about how long the first contender is measured for. Faster ones take less.
	Duration time.Duration
	// Progress, unless nil, is called off the clock before each run. Round 0 is the sizing.
	Progress func(contender string, round int)
}

// Compare measures on one workload those contenders that support it, and returns their medians.
//
// They take turns, so that a change in the machine's speed falls on all alike. Each moves as many items per run as the
// first, unless it is several times slower, and ratios are to the first.
func Compare(ctx context.Context, spec Spec, contenders []Contender, opts Options) ([]Result, error) {
	contenders = slices.DeleteFunc(slices.Clone(contenders), func(c Contender) bool { return !c.Supports(spec) })
	if len(contenders) == 0 {
		return nil, nil
	}
	if opts.Progress == nil {
		opts.Progress = func(string, int) {}
	}
	c := comparison{spec, contenders, opts}
	sizes, err := c.sizes(ctx)
	if err != nil {
		return nil, err
	}
	runs, err := c.alternate(ctx, sizes)
	if err != nil {
		return nil, err
	}
	results := make([]Result, len(contenders))
	for i, contender := range contenders {
		results[i] = Median(runs[i])
		results[i].Ratio = results[0].NsPerItem / results[i].NsPerItem
		if spec.Backlog > 0 {
			results[i].RankError, err = RankError(ctx, spec, contender, sizes[i])
			if err != nil && !errors.Is(err, errors.ErrUnsupported) {
				return nil, err
			}
		}
	}
	return results, nil
}

type comparison struct {
	spec       Spec
	contenders []Contender
	Options
}

// sizes returns how many items each contender moves per run.
func (c comparison) sizes(ctx context.Context) ([]int, error) {
	sizes := slices.Repeat([]int{c.spec.Items}, len(c.contenders))
	if c.spec.Items > 0 {
		return sizes, nil
	}
	usual := min(c.Duration/usualRounds, longestRun)
	most, target := c.spec.MaxItems(), usual
	for i, contender := range c.contenders {
		c.Progress(contender.Name, 0)
		var err error
		if sizes[i], err = c.size(ctx, contender, most, target); err != nil {
			return nil, err
		}
		most, target = sizes[0], slack*usual
	}
	return sizes, nil
}

// size returns how many items, up to most, the contender moves in about the target time. It warms it up too.
func (c comparison) size(ctx context.Context, contender Contender, most int, target time.Duration) (int, error) {
	items := min(firstProbe, most)
	enough := target / 5
	for {
		probe, err := Run(ctx, c.spec, contender, items)
		if err == nil && probe.elapsed() >= enough {
			// One hiccup of the machine must not leave every run too short.
			var again Result
			again, err = Run(ctx, c.spec, contender, items)
			probe.NsPerItem = min(probe.NsPerItem, again.NsPerItem)
		}
		if err != nil {
			return 0, err
		}
		fit := max(1, min(float64(target)/probe.NsPerItem, float64(most)))
		if probe.elapsed() >= enough || items == most {
			return max(int(fit), min(items, firstProbe)), nil
		}
		aim := 1.5 * float64(enough) / probe.NsPerItem
		items = int(min(aim, float64(items)*maxGrowth, float64(most)))
	}
}

// alternate returns each contender's runs.
func (c comparison) alternate(ctx context.Context, sizes []int) ([][]Result, error) {
	runs := make([][]Result, len(c.contenders))
	start := time.Now()
	var spent time.Duration // by the first contender
	for round := 1; round <= maxRounds; round++ {
		for i, contender := range c.contenders {
			c.Progress(contender.Name, round)
			result, err := Run(ctx, c.spec, contender, sizes[i])
			if err != nil {
				return nil, err
			}
			runs[i] = append(runs[i], result)
		}
		last := runs[0][round-1].elapsed()
		spent += last
		overdue := time.Since(start)/time.Duration(len(c.contenders)) >= c.Duration
		if round >= minRounds && (spent+last/2 >= c.Duration || overdue) {
			break
		}
	}
	return runs, nil
}
