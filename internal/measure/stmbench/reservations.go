package stmbench

import (
	"fmt"
	"math/rand/v2"
)

const (
	kinds   = 3 // cars, flights and rooms
	queries = 4 // items that one operation looks at
	seats   = 5 // of each item
	noItem  = -1
)

// reservations is a travel agency. Of 100 operations, 90 look up some items and book the cheapest of each kind for a
// customer, 5 cancel a customer's bookings, and 5 add items to the catalogue or withdraw them.
type reservations[X, V any, P nodeVariable[X, V]] struct {
	run    runner[X]
	items  int32                // of each kind; there are as many customers
	free   [kinds]tree[X, V, P] // from an item to its free seats
	booked [kinds]tree[X, V, P] // from a customer to the item
}

// A request is the random part of an operation, which is drawn before the transaction.
type request struct {
	customer int32
	wanted   [queries]struct{ kind, item int32 }
}

func newReservations[X, V any, P nodeVariable[X, V]](run runner[X], items int) Workload {
	r := &reservations[X, V, P]{run: run, items: int32(items)}
	for kind := range r.free {
		r.free[kind].fill(run, items, seats, rand.New(rand.NewPCG(1, uint64(kind))))
	}
	return r
}

func (r *reservations[X, V, P]) Prepare(int) {}

func (r *reservations[X, V, P]) Worker(random *rand.Rand) func() {
	var q request
	book := r.run.bind(func(tx X) { r.book(tx, q) })
	cancel := r.run.bind(func(tx X) { r.cancel(tx, q) })
	revise := r.run.bind(func(tx X) { r.revise(tx, q) })
	return func() {
		q.customer = random.Int32N(r.items)
		for i := range q.wanted {
			q.wanted[i].kind, q.wanted[i].item = random.Int32N(kinds), random.Int32N(r.items)
		}
		switch percent := random.IntN(100); {
		case percent < 90:
			book()
		case percent < 95:
			cancel()
		default:
			revise()
		}
	}
}

func price(item int32) uint32 { return mix(^item) }

func (r *reservations[X, V, P]) book(tx X, q request) {
	cheapest := [kinds]int32{noItem, noItem, noItem}
	for _, w := range q.wanted {
		best := &cheapest[w.kind]
		if _, n := r.free[w.kind].find(tx, w.item); n.value > 0 && (*best == noItem || price(w.item) < price(*best)) {
			*best = w.item
		}
	}
	for kind, item := range cheapest {
		if item == noItem {
			continue
		}
		if earlier, _ := r.booked[kind].find(tx, q.customer); earlier == nil {
			r.booked[kind].insert(tx, q.customer, item)
			r.free[kind].add(tx, item, -1)
		}
	}
}

func (r *reservations[X, V, P]) cancel(tx X, q request) {
	for kind := range kinds {
		if item, found := r.booked[kind].remove(tx, q.customer); found {
			r.free[kind].add(tx, item, 1)
		}
	}
}

func (r *reservations[X, V, P]) revise(tx X, q request) {
	for _, w := range q.wanted {
		switch at, n := r.free[w.kind].find(tx, w.item); {
		case at == nil:
			r.free[w.kind].insert(tx, w.item, seats)
		case n.value == seats:
			r.free[w.kind].remove(tx, w.item)
		}
	}
}

// Check finds each seat of each item in the catalogue either free or booked.
func (r *reservations[X, V, P]) Check() error {
	for kind := range kinds {
		lost := make([]int32, r.items)
		r.free[kind].walk(r.run, func(item, free int32) { lost[item] += seats - free })
		r.booked[kind].walk(r.run, func(_, item int32) { lost[item]-- })
		for item, n := range lost {
			if n != 0 {
				return fmt.Errorf("item %d of kind %d has %d more seats taken than bookings", item, kind, n)
			}
		}
	}
	return nil
}
