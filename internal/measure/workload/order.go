package workload

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
)

// An Order says which of the items held an exact queue would return.
type Order int

// The orders.
const (
	OldestFirst Order = iota
	YoungestFirst
	LeastFirst // by the function Least
)

// turnover is how many backlogs' worth of items pass through a queue while its order is measured.
const turnover = 4

// RankError measures how far the contender strays from its Order. A get's rank error is the number of items held
// that should have come out before the one it returned.
//
// Where calls overlap, nobody can tell which came first. So the goroutines take turns here, one call at a time, in a
// seeded random sequence: puts until the backlog is reached, then gets and puts alternately, then the remaining gets.
// The figures show what the algorithm does, whatever the cores, and an exact queue scores 0.
func RankError(ctx context.Context, spec Spec, contender Contender) (*Spread, error) {
	backlog := min(spec.Backlog, spec.Buffer())
	items := turnover * spec.Backlog
	if err := admit(spec, contender, items); err != nil {
		return nil, err
	}
	if contender.External != nil {
		return nil, blame(spec, contender, errors.ErrUnsupported)
	}

	r := newRun(ctx, spec, contender, items)
	defer r.stop(nil)
	c := newConductor(r)
	var conducting sync.WaitGroup
	conducting.Go(func() { c.conduct(backlog) })
	_, err := r.measure()
	if err != nil {
		r.stop(err)
	}
	conducting.Wait()
	if err != nil {
		return nil, blame(spec, contender, err)
	}
	return newSpread(c.rankErrors), nil
}

// A turn is one goroutine's link to the conductor. The methods of a nil turn do nothing.
type turn struct {
	conductor *conductor
	granted   chan struct{} // closed when the conductor has finished, to let the goroutine run free
	held      bool
}

func (t *turn) await() {
	if t != nil {
		_, t.held = <-t.granted
	}
}

// end gives the turn back. A consumer passes the index of the item it took.
func (t *turn) end(index uintptr) {
	if t != nil && t.held {
		t.held = false
		t.conductor.ended <- index
	}
}

// A conductor lets a run's goroutines make one call at a time, and keeps a model of what the queue holds.
type conductor struct {
	producers, consumers []*turn
	unsent               []span // for each producer with items left, their indexes

	ended   chan uintptr // has room for the one turn that can be under way
	stopped <-chan struct{}

	order      Order
	places     []int // by index, an item's place in the exact order
	held       placeSet
	rankErrors []int
}

type span struct{ producer, next, end int }

func newConductor(r *run) *conductor {
	c := &conductor{
		ended: make(chan uintptr, 1), stopped: r.ctx.Done(),
		order: r.contender.Order, places: make([]int, r.items), held: make(placeSet, r.items+1),
	}
	for i := range r.sources {
		src := &r.sources[i]
		src.turn = &turn{conductor: c, granted: make(chan struct{}, 1)}
		c.producers = append(c.producers, src.turn)
		if src.next < src.end {
			c.unsent = append(c.unsent, span{i, int(src.next - r.first), int(src.end - r.first)})
		}
	}
	for i := range r.sinks {
		r.sinks[i].turn = &turn{conductor: c, granted: make(chan struct{}, 1)}
		c.consumers = append(c.consumers, r.sinks[i].turn)
	}
	return c
}

func (c *conductor) conduct(backlog int) {
	random := rand.New(rand.NewPCG(2, 2))
	for puts, ok := 0, true; ok && len(c.rankErrors) < len(c.places); {
		if len(c.unsent) > 0 && puts-len(c.rankErrors) < backlog {
			ok = c.put(random.IntN(len(c.unsent)), puts)
			puts++
		} else {
			ok = c.get(random.IntN(len(c.consumers)))
		}
	}
	for _, t := range slices.Concat(c.producers, c.consumers) {
		close(t.granted)
	}
}

// put has the i-th producer that has items left put one, which is the run's age-th.
func (c *conductor) put(i, age int) bool {
	from := &c.unsent[i]
	place := [...]int{OldestFirst: age, YoungestFirst: len(c.places) - 1 - age, LeastFirst: from.next}[c.order]
	c.places[from.next] = place
	c.held.add(place, 1)
	_, ok := c.grant(c.producers[from.producer])
	if from.next++; from.next == from.end {
		c.unsent = slices.Delete(c.unsent, i, i+1)
	}
	return ok
}

func (c *conductor) get(consumer int) bool {
	index, ok := c.grant(c.consumers[consumer])
	if !ok || index >= uintptr(len(c.places)) {
		return false // an item that nobody put fails the run's own check
	}
	c.rankErrors = append(c.rankErrors, c.held.below(c.places[index]))
	c.held.add(c.places[index], -1)
	return true
}

func (c *conductor) grant(t *turn) (index uintptr, ok bool) {
	t.granted <- struct{}{}
	select {
	case index = <-c.ended:
		return index, true
	case <-c.stopped:
		return 0, false
	}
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
