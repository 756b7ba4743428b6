package scal

import "github.com/shoal/shoal/atomics"

const minusOne = ^uint64(0)

// tickets are the counters of Perfect. A get draws the number of the put whose item is due, and so goes to that
// put's partial.
//
// If that put is still in progress, the get takes another item instead of waiting. The partials then stay out of
// step by one item until the bag is next empty.
type tickets struct {
	partials uint64
	reversed bool // a stack's gets count puts down, and leave gets at 0
	_        atomics.Pad
	puts     atomics.Word // written by every put
	_        atomics.Pad
	gets     atomics.Word // written by every get
	_        atomics.Pad
}

func (t *tickets) forPut() int { return int((t.puts.Add(1) - 1) % t.partials) }

func (t *tickets) forGet(skew uint64) int {
	if t.reversed {
		return int((t.puts.Add(minusOne) + skew) % t.partials)
	}
	return int((t.gets.Add(1) - 1 + skew) % t.partials)
}

// giveBack undoes forGet for a call that found no item.
func (t *tickets) giveBack() {
	if t.reversed {
		t.puts.Add(1)
	} else {
		t.gets.Add(minusOne)
	}
}

// outstanding reports whether puts have drawn more tickets than gets.
func (t *tickets) outstanding() bool { return int64(t.puts.Load()-t.gets.Load()) > 0 }
