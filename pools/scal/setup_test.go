package scal

import "fmt"

var orders = []order{oldestFirst, youngestFirst, leastFirst}

// A setup is a Config together with the choice of constructor.
type setup struct {
	order order
	Config
}

func (s setup) String() string {
	name := fmt.Sprint([...]string{"Queue", "Stack", "PriorityQueue"}[s.order], "-", s.Select)
	if s.Locked {
		name += "-Locked"
	}
	if s.Adaptive {
		name += "-Adaptive"
	}
	return name
}

// setups has each order with each select function, locked, and adaptive.
func setups(k int) (all []setup) {
	for _, o := range orders {
		for s := DRandom; s <= PerCPU; s++ {
			all = append(all, setup{o, Config{K: k, Select: s}})
		}
		all = append(all, setup{o, Config{K: k, Adaptive: true}})
	}
	return append(all,
		setup{oldestFirst, Config{K: k, Locked: true}},
		setup{youngestFirst, Config{K: k, Locked: true, Select: RoundRobin, Adaptive: true}})
}

// sample has each order, select function and switch at least once. The suites are too dear for every combination,
// which the simulator and the tests of order go through.
var sample = []setup{
	{oldestFirst, Config{}},
	{youngestFirst, Config{}},
	{leastFirst, Config{}},
	{oldestFirst, Config{K: 3, Select: Perfect}},
	{youngestFirst, Config{K: 3, Select: Random, Locked: true}},
	{leastFirst, Config{K: 3, Select: Clock, Adaptive: true}},
	{oldestFirst, Config{K: 3, Select: Static, Locked: true}},
	{oldestFirst, Config{K: 3, Select: RoundRobin, Adaptive: true}},
	{youngestFirst, Config{K: 3, Select: PerCPU}},
}

func create[T any](s setup, compare func(a, b T) int) (*Bag[T], error) {
	switch s.order {
	case oldestFirst:
		return NewQueue[T](s.Config)
	case youngestFirst:
		return NewStack[T](s.Config)
	default:
		return NewPriorityQueue(compare, s.Config)
	}
}
