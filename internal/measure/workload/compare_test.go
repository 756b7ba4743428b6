package workload

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// steady returns a contender that takes a fixed time per item, and extra for the runs whose numbers hiccups lists.
func steady(name string, perItem time.Duration, hiccups map[int]time.Duration) Contender {
	calls := 0
	return Contender{Name: name, Supports: everything,
		External: func(_ context.Context, _ Spec, items int) (time.Duration, error) {
			calls++
			elapsed := time.Duration(items)*perItem + hiccups[calls]
			time.Sleep(elapsed)
			return elapsed, nil
		}}
}

// compareInBubble compares on a fake clock, and returns the results, the order of the runs, and the time taken.
func compareInBubble(t *testing.T, spec Spec, all ...Contender) (results []Result, runs string, took time.Duration) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		var err error
		results, err = Compare(t.Context(), spec, all, Options{time.Second, func(name string, round int) {
			runs += fmt.Sprint(name, round, " ")
		}})
		if err != nil {
			t.Fatal(err)
		}
		took = time.Since(start)
	})
	return results, strings.TrimSpace(runs), took
}

func TestContendersAlternateWithTheSameWork(t *testing.T) {
	unable := Contender{Name: "unable", Supports: func(Spec) bool { return false }}
	results, runs, took := compareInBubble(t, oneToOne, steady("a", 50, nil), unable, steady("b", 5, nil))
	if want := "a0 b0 a1 b1 a2 b2 a3 b3 a4 b4 a5 b5"; runs != want {
		t.Errorf("the runs were %q, want %q", runs, want)
	}
	a, b := results[0], results[1]
	if a.Items != 4e6 || b.Items != a.Items || a.Ratio != 1 || b.Ratio != 10 || b.ItemsPerSecond != 2e8 {
		t.Errorf("got %+v", results)
	}
	if took > 1500*time.Millisecond {
		t.Errorf("a duration of 1s took %v", took)
	}
}

func TestTimeIsBoundedOnAnyMachine(t *testing.T) {
	for _, perItem := range []time.Duration{1, 100, 10 * time.Microsecond} {
		results, _, took := compareInBubble(t, oneToOne, steady("a", perItem, nil), steady("slow", 100*perItem, nil))
		if took > 5*time.Second || results[0].Items > oneToOne.MaxItems() || math.Abs(results[1].Ratio-0.01) > 1e-9 {
			t.Errorf("at %v per item it took %v and gave %+v", perItem, took, results)
		}
	}
}

func TestHiccupsChangeNeitherSizeNorMedian(t *testing.T) {
	for call := 1; call < 15; call++ {
		results, _, _ := compareInBubble(t, oneToOne, steady("a", 50, map[int]time.Duration{call: time.Second}))
		if got := results[0]; got.Items != 4e6 || got.NsPerItem != 50 {
			t.Errorf("with a hiccup in run %d: got %+v", call, got)
		}
	}
}

func TestFixedLength(t *testing.T) {
	results, runs, _ := compareInBubble(t, Spec{Producers: 1, Consumers: 1, Items: 1e8}, steady("a", 50, nil))
	if results[0].Items != 1e8 || runs != "a1 a2 a3" {
		t.Errorf("got %+v from the runs %q", results, runs)
	}
}

func TestMedianTakesEachFigureByItself(t *testing.T) {
	run := func(ns, other float64) Result {
		return Result{
			NsPerItem: ns, AllocsPerItem: other, Events: &Events{StealsPer1000: other}, Delay: &Spread{P99: other},
		}
	}
	got := Median([]Result{run(9, 3), run(1, 1), run(2, 100), run(6, 2)})
	if got.Runs != 4 || got.NsPerItem != 4 || got.MinNsPerItem != 1 || got.MaxNsPerItem != 9 ||
		got.AllocsPerItem != 2.5 || got.Events.StealsPer1000 != 2.5 || got.Delay.P99 != 2.5 {
		t.Errorf("got %+v", got)
	}
}

func TestSpread(t *testing.T) {
	values := make([]int, 200)
	for i := range values {
		values[i] = 200 - i
	}
	if got, want := *newSpread(values), (Spread{Mean: 100.5, Median: 100, P99: 198, Max: 200}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
