package workload

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestRankError(t *testing.T) {
	const backlog = 50
	youngest := func(held []uint64) int { return len(held) - 1 }
	least := func(held []uint64) int { return slices.Index(held, slices.MinFunc(held, Least)) }
	third := func(held []uint64) int { return min(2, len(held)-1) }
	picking := func(pick func([]uint64) int, order Order) Contender {
		contender := listOf(listConfig[uint64]{pick: pick})
		contender.Order = order
		return contender
	}
	const items = turnover * backlog
	const worstMean = ((items-backlog)*(backlog-1) + backlog*(backlog-1)/2) / float64(items)
	worst := Spread{Mean: worstMean, Median: backlog - 1, P99: backlog - 1, Max: backlog - 1}

	for name, c := range map[string]struct {
		contender Contender
		want      Spread
	}{
		"channel":          {Channel(), Spread{}},
		"stack":            {picking(youngest, YoungestFirst), Spread{}},
		"priority queue":   {picking(least, LeastFirst), Spread{}},
		"stack as a queue": {picking(youngest, OldestFirst), worst},
		"queue as a stack": {picking(nil, YoungestFirst), worst},
		"third oldest":     {picking(third, OldestFirst), Spread{(2*items - 3) / float64(items), 2, 2, 2}},
	} {
		got, err := RankError(t.Context(), Spec{Producers: 3, Consumers: 2, Backlog: backlog}, c.contender)
		if err != nil || *got != c.want {
			t.Errorf("%s: got %+v, %v; want %+v", name, got, err, c.want)
		}
	}
}

func TestBacklogFitsTheCapacity(t *testing.T) {
	got, err := RankError(t.Context(), Spec{Producers: 3, Consumers: 2, Backlog: 50, Capacity: 4}, Pool())
	if err != nil || got.Max > 3 {
		t.Errorf("got %+v, %v; want no error above 3", got, err)
	}
}

func TestInterruptEndsTheMeasureOfOrder(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	contender := listOf(listConfig[uint64]{pick: func([]uint64) int { interrupt(); return 0 }})
	_, err := RankError(ctx, Spec{Producers: 3, Consumers: 2, Backlog: 50}, contender)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}
