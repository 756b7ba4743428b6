package workload

import (
	"cmp"
	"slices"
)

// replay returns the rank error of each get, as if every call had taken effect at its stamp. Each item has one put and
// one get. Calls with equal stamps keep their order.
func replay(order Order, puts, gets []call) []int {
	byStamp := func(a, b call) int { return cmp.Compare(a.stamp, b.stamp) }
	slices.SortStableFunc(puts, byStamp)
	slices.SortStableFunc(gets, byStamp)
	ages := make([]int, len(puts)) // by index
	for age, put := range puts {
		ages[put.index] = age
	}
	place := func(c call) int {
		age := ages[c.index]
		return [...]int{OldestFirst: age, YoungestFirst: len(puts) - 1 - age, LeastFirst: c.index}[order]
	}

	held, rankErrors, next := make(placeSet, len(puts)+1), make([]int, len(gets)), 0
	for i, get := range gets {
		// An item's put comes before its get, even if two processors' counters say otherwise.
		for ; next < len(puts) && (puts[next].stamp < get.stamp || next <= ages[get.index]); next++ {
			held.add(place(puts[next]), 1)
		}
		rankErrors[i] = held.below(place(get))
		held.add(place(get), -1)
	}
	return rankErrors
}

// A placeSet counts its members below a bound in logarithmic time. It is a Fenwick tree.
type placeSet []int

func (s placeSet) add(place, delta int) {
	for i := place + 1; i < len(s); i += i & -i {
		s[i] += delta
	}
}

func (s placeSet) below(place int) (n int) {
	for i := place; i > 0; i -= i & -i {
		n += s[i]
	}
	return n
}
