package everyday

import (
	"context"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestCellsFollowTheSeedAndCoverEachBand(t *testing.T) {
	const perBand = 12
	if !slices.Equal(Draw(1, perBand), Draw(1, perBand)) || slices.Equal(Draw(1, perBand), Draw(2, perBand)) {
		t.Error("the cells do not follow the seed")
	}
	for seed := range uint64(50) {
		for i, band := range Bands() {
			cells := Draw(seed, perBand)[i*perBand:][:perBand]
			ofItem, ofShape, cancellable := map[string]int{}, map[[2]int]int{}, 0
			for _, c := range cells {
				if c.Band != band.Name || c.Capacity < band.least || c.Capacity > band.most ||
					!slices.Contains(band.lives, c.Life) {
					t.Fatalf("seed %d: %s is not of the band %q", seed, c.Name(), band.Name)
				}
				ofItem[c.Item]++
				ofShape[[2]int{c.Producers, c.Consumers}]++
				if c.Cancellable {
					cancellable++
				}
			}
			if slices.Max(slices.Collect(maps.Values(ofItem))) != 3 || slices.Max(slices.Collect(maps.Values(ofShape))) != 2 ||
				cancellable != 6 || cells[0].Capacity > 2*band.least || cells[perBand-1].Capacity < band.most/2 {
				t.Fatalf("seed %d covers %q unevenly: %v", seed, band.Name, cells)
			}
		}
	}
}

func TestEveryProgramDeliversItsItems(t *testing.T) {
	for _, c := range Draw(1, len(items)) {
		c.Capacity = min(c.Capacity, 2000)
		results, err := Measure(t.Context(), c, Contenders(), 1, time.Microsecond)
		if err != nil || len(results) != len(Contenders()) || results[0].Ratio != 1 {
			t.Errorf("%s gave %v and error %v", c.Name(), results, err)
		}
	}
}

func TestALostItemFailsTheRun(t *testing.T) {
	programs["lossy"] = map[string]program{"int": func(ctx context.Context, c Cell, n int) (tally, error) {
		return programs["chan"]["int"](ctx, c, n-1)
	}}
	defer delete(programs, "lossy")
	_, err := Run(t.Context(), Cell{Item: "int", Capacity: 4, Producers: 1, Consumers: 1}, "lossy", 100)
	testkit.Mentions(t, err, "lossy", "count:99")
}

func TestSummaries(t *testing.T) {
	result := func(band, pool string, ratio float64) Result { return Result{Cell{Band: band}, pool, 1, ratio} }
	got := Summarize([]Result{result("a", "x", 8), result("a", "y", 3), result("a", "x", 2), result("b", "x", 5)})
	want := []Summary{
		{"a", "x", 4, result("a", "x", 2)}, {"a", "y", 3, result("a", "y", 3)}, {"b", "x", 5, result("b", "x", 5)},
	}
	if !slices.EqualFunc(got, want, func(a, b Summary) bool {
		return a.Band == b.Band && a.Pool == b.Pool && a.Worst == b.Worst && math.Abs(a.Mean-b.Mean) < 1e-9
	}) {
		t.Errorf("got %v, want %v", got, want)
	}
}
