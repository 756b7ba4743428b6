package workload

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
)

func TestReplay(t *testing.T) {
	puts := []call{{3, 0}, {1, 2}, {2, 1}, {20, 3}} // the items are put in the order 2, 1, 0, 3
	for name, c := range map[string]struct {
		order Order
		gets  []call
		want  []int
	}{
		"queue":             {OldestFirst, []call{{11, 1}, {10, 2}, {12, 0}, {21, 3}}, []int{0, 0, 0, 0}},
		"stack as a queue":  {OldestFirst, []call{{10, 0}, {11, 1}, {21, 3}, {22, 2}}, []int{2, 1, 1, 0}},
		"stack":             {YoungestFirst, []call{{10, 0}, {11, 1}, {21, 3}, {22, 2}}, []int{0, 0, 0, 0}},
		"queue as a stack":  {YoungestFirst, []call{{10, 2}, {11, 1}, {21, 0}, {22, 3}}, []int{2, 1, 1, 0}},
		"queue by priority": {LeastFirst, []call{{10, 2}, {11, 1}, {21, 3}, {22, 0}}, []int{2, 1, 1, 0}},
		"counters disagree": {OldestFirst, []call{{10, 2}, {11, 1}, {12, 3}, {13, 0}}, []int{0, 0, 1, 0}},
	} {
		if got := replay(c.order, slices.Clone(puts), c.gets); !slices.Equal(got, c.want) {
			t.Errorf("%s: the rank errors are %v, want %v", name, got, c.want)
		}
	}
}

// counted is a clock on which all processors agree.
func counted() func() uint64 {
	var ticks atomic.Uint64
	return func() uint64 { return ticks.Add(1) }
}

func TestRankError(t *testing.T) {
	const backlog = 400
	spec := Spec{Producers: 3, Consumers: 2, Backlog: backlog}
	underWay := float64(spec.Producers - 1 + spec.Consumers - 1) // calls beside an item's own put and get

	got, err := rankError(t.Context(), spec, Channel(), 10*backlog, counted())
	if err != nil || got.Max > underWay {
		t.Errorf("a channel: got %+v, %v; want no error above %v", got, err, underWay)
	}
	stack := listOf(listConfig[uint64]{pick: func(held []uint64) int { return len(held) - 1 }})
	got, err = rankError(t.Context(), spec, stack, 10*backlog, counted())
	if err != nil || got.Median < backlog*3/4 || got.Max > backlog*5/4 {
		t.Errorf("a stack as a queue: got %+v, %v; want about the backlog", got, err)
	}
}

func TestBacklogFitsTheCapacity(t *testing.T) {
	spec := Spec{Producers: 3, Consumers: 2, Backlog: 50, Capacity: 4}
	got, err := rankError(t.Context(), spec, Pool(), 200, counted())
	if most := spec.Capacity + spec.Producers + spec.Consumers; err != nil || got.Max >= float64(most) {
		t.Errorf("got %+v, %v; want every error below %d", got, err, most)
	}
}

func TestInterruptEndsTheMeasureOfOrder(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	contender := listOf(listConfig[uint64]{pick: func([]uint64) int { interrupt(); return 0 }})
	_, err := RankError(ctx, Spec{Producers: 3, Consumers: 2, Backlog: 50}, contender, 0)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
}
