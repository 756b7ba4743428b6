package cafe

import (
	"slices"
	"testing"

	"github.com/shoal/shoal/internal/topology"
)

// onNodes imagines a machine with the given nodes, and returns the variable that says where the test runs.
func onNodes(t *testing.T, nodes ...int) *int {
	current := nodes[0]
	t.Cleanup(topology.Override(nodes, nil, func() int { return current }))
	return &current
}

func TestPartitionsAreDealtOutToNodes(t *testing.T) {
	current := onNodes(t, 0, 2, 5)
	for partitions, byNode := range map[int]map[int][]int{
		1: {0: {0, 0}, 5: {0, 0}},
		2: {0: {0, 0}, 2: {1, 1}, 5: {0, 0}},
		3: {0: {0, 0}, 2: {1, 1}, 5: {2, 2}},
		7: {0: {0, 3, 6, 0}, 2: {1, 4, 1, 4}, 5: {2, 5, 2, 5}},
	} {
		bag := mustNew[int](t, Config{Partitions: partitions})
		for node, want := range byNode {
			*current = node
			got := make([]int, len(want))
			for i := range got {
				got[i] = bag.NewConsumer().home
			}
			if !slices.Equal(got, want) {
				t.Errorf("of %d partitions, node %d gets %v, want %v", partitions, node, got, want)
			}
		}
	}
}

func TestConsumersPreferTheirOwnNode(t *testing.T) {
	current := onNodes(t, 0, 1)
	bag := mustNew[int](t, Config{Partitions: 2})
	for _, *current = range []int{0, 1} {
		for range 100 {
			bag.NewProducer().Put(*current)
		}
	}
	c := bag.NewConsumer()
	for i := range 200 {
		if node, ok := c.Get(); !ok || node != 1-i/100 {
			t.Fatalf("get %d on node 1 returned %d, %t", i, node, ok)
		}
	}
}

func TestAGroupWithoutConsumersDoesNotStarve(t *testing.T) {
	current := onNodes(t, 0, 1)
	const near, far = 0, 1
	bag := mustNew[int](t, Config{Partitions: 2})
	bag.NewProducer().Put(far)
	*current = 1
	p, c := bag.NewProducer(), bag.NewConsumer()
	for range 64 * visitEvery {
		p.Put(near)
		if item, _ := c.Get(); item == far {
			return
		}
	}
	t.Error("the other node's item never came out")
}
