//go:build shoalsim

package work_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/shoal/shoal/internal/verify/sim"
	"github.com/shoal/shoal/pools/work"
)

// A mapPlot is a small Map, whose items are numbered from 0. A page has two places.
type mapPlot struct {
	workers, items, lookahead int
	// awaits makes an item's call wait until another item has started.
	awaits map[int]int
	// failing items return an error, and panicking ones panic with it.
	failing, panicking []int
	// doomed makes an item's call wait until its context ends. The call of item 0 waits for that in turn.
	doomed int
	// slow makes the source wait until each result has been yielded.
	slow bool
	// breakAfter and cancelAfter are numbers of results.
	breakAfter, cancelAfter int
}

type itemError int

func (e itemError) Error() string { return fmt.Sprint("item ", int(e)) }

// play checks what holds for every plot, and returns the number of results and the error after them.
func (p mapPlot) play() (yielded int, failure error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	opts, window := []work.Option{work.WithWorkers(p.workers)}, p.workers+1
	if p.lookahead > 0 {
		opts, window = append(opts, work.WithLookahead(p.lookahead)), p.lookahead
	}
	var calls census
	contexts := make([]context.Context, p.items)
	source := func(yield func(int) bool) {
		defer calls.enter()()
		for item := range p.items {
			if sim.Step(); item-yielded >= window {
				sim.Failf("item %d was pulled after %d results", item, yielded)
			}
			if !yield(item) {
				return
			}
			if p.slow {
				sim.Await(func() bool { return yielded > item })
			}
		}
	}
	doomedEnded := p.doomed == 0
	fn := func(ctx context.Context, item int) (int, error) {
		defer calls.enter()()
		if contexts[item] != nil {
			sim.Failf("item %d started twice", item)
		}
		contexts[item] = ctx
		if other, ok := p.awaits[item]; ok {
			sim.Await(func() bool { return contexts[other] != nil })
		}
		switch {
		case slices.Contains(p.failing, item):
			return 0, itemError(item)
		case slices.Contains(p.panicking, item):
			panic(itemError(item))
		case item == 0:
			sim.Await(func() bool { return doomedEnded })
		case item == p.doomed:
			done := ctx.Done()
			sim.Await(func() bool { return isClosed(done) })
			doomedEnded = true
		}
		return item, nil
	}
	for result, err := range work.Map(ctx, source, fn, opts...) {
		if sim.Step(); failure != nil || err == nil && (result != yielded || contexts[result].Err() != nil) {
			sim.Failf("%d and %v follow %d results and %v, or its context has ended", result, err, yielded, failure)
		}
		if failure = err; err != nil {
			continue
		}
		if yielded++; yielded == p.breakAfter {
			break
		} else if yielded == p.cancelAfter {
			sim.Opaque(cancel)
		}
	}
	calls.close()
	return yielded, failure
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// A lost wake-up shows as a deadlock.
func TestSimMapYieldsInOrder(t *testing.T) {
	for _, c := range []struct {
		name        string
		plot        mapPlot
		preemptions int
		reach       []string
	}{
		{"no items", mapPlot{workers: 2}, 3, nil},
		{"slow source", mapPlot{workers: 1, items: 2, slow: true}, 2, []string{"work.await"}},
		{"recycled page", mapPlot{workers: 1, items: 5}, 1, []string{"work.sleepUntil", "work.recycle"}},
		{"one at a time", mapPlot{workers: 1, items: 2, lookahead: 1}, 2, []string{"work.sleepUntil"}},
		{"stuck head", mapPlot{workers: 2, items: 3, awaits: map[int]int{0: 1}}, 1, []string{"deque.Steal"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			search(t, c.preemptions, c.reach, func() {
				if n, err := c.plot.play(); n != c.plot.items || err != nil {
					sim.Failf("%d results and %v", n, err)
				}
			})
		})
	}
}

func TestSimMapEnds(t *testing.T) {
	for _, c := range []struct {
		name    string
		plot    mapPlot
		results int
		failure error
	}{
		{"two failures", mapPlot{workers: 2, items: 3, failing: []int{1, 2}}, 1, itemError(1)},
		{"panic", mapPlot{workers: 1, items: 4, panicking: []int{2}}, 2, itemError(2)},
		{
			"later call", mapPlot{workers: 3, items: 3, failing: []int{1}, awaits: map[int]int{1: 2}, doomed: 2},
			1, itemError(1),
		},
		{"break", mapPlot{workers: 1, items: 5, breakAfter: 1}, 1, nil},
		{"cancel", mapPlot{workers: 1, items: 5, cancelAfter: 1}, 1, context.Canceled},
	} {
		t.Run(c.name, func(t *testing.T) {
			search(t, 1, nil, func() {
				if n, err := c.plot.play(); n != c.results || !errors.Is(err, c.failure) {
					sim.Failf("%d results and %v", n, err)
				}
			})
		})
	}
}
