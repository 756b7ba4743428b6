package seating

import (
	"slices"
	"testing"

	"github.com/shoal/shoal/internal/topology"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestEachNodeDealsItsSeatsInTurn(t *testing.T) {
	for _, c := range []struct {
		seats int
		nodes []int
		want  [][]int // by position
	}{
		{3, nil, [][]int{{0, 1, 2, 0}}},
		{1, []int{0, 2, 5}, [][]int{{0, 0}, {0, 0}, {0, 0}}},
		{2, []int{0, 2, 5}, [][]int{{0, 0}, {1, 1}, {0, 0}}},
		{7, []int{0, 2, 5}, [][]int{{0, 3, 6, 0}, {1, 4, 1, 4}, {2, 5, 2, 5}}},
	} {
		d, given := NewDealer(c.seats, c.nodes), map[uint64]bool{}
		for node, seats := range c.want {
			for turn, want := range seats {
				seat, number := d.Next(node)
				if seat != want || given[number] {
					t.Errorf("%d seats, position %d, turn %d: got seat %d and number %d, want seat %d and a new number",
						c.seats, node, turn, seat, number, want)
				}
				given[number] = true
			}
		}
	}
}

func TestANodeThatIsNotListedCountsAsTheFirst(t *testing.T) {
	var current int
	t.Cleanup(topology.Override([]int{0, 2, 5}, nil, func() int { return current }))
	d := NewDealer(2, []int{0, 5})
	var got []int
	for _, current = range []int{0, 2, 5} {
		got = append(got, d.Here())
	}
	if want := []int{0, 0, 1}; !slices.Equal(got, want) {
		t.Errorf("the positions are %v, want %v", got, want)
	}
}
