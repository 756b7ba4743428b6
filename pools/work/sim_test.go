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

// A plot is a small run, whose items are numbered from 0.
type plot struct {
	workers, roots, lookahead int
	children                  map[int][]int
	// awaits makes an item's call wait, after it has spawned, until another item has started.
	awaits map[int]int
	// slow makes the source wait until each root has started.
	slow bool
}

// A census fails a simulation in which a call outlives its run.
type census struct {
	running int
	closed  bool
}

func (c *census) enter() (leave func()) {
	if sim.Step(); c.closed {
		sim.Failf("a call began after the run had returned")
	}
	c.running++
	return func() { c.running-- }
}

func (c *census) close() {
	if c.closed = true; c.running != 0 {
		sim.Failf("the run returned during %d calls", c.running)
	}
}

// play runs the plot, and returns how often each item started. finish, if not nil, ends each call.
func (p plot) play(ctx context.Context, finish func(item int) error) ([]int, error) {
	items := p.roots
	for _, children := range p.children {
		items += len(children)
	}
	starts := make([]int, items)
	opts, finished := []work.Option{work.WithWorkers(p.workers)}, 0
	if p.lookahead > 0 {
		opts = append(opts, work.WithLookahead(p.lookahead))
	}
	var calls census
	err := work.Run(ctx, func(yield func(int) bool) {
		defer calls.enter()()
		for item := range p.roots {
			if p.lookahead > 0 {
				if sim.Step(); item-finished >= p.lookahead {
					sim.Failf("root %d was pulled when %d had finished", item, finished)
				}
			}
			if !yield(item) {
				return
			}
			if p.slow {
				sim.Await(func() bool { return starts[item] > 0 })
			}
		}
	}, func(w *work.Worker[int], item int) error {
		defer calls.enter()()
		starts[item]++
		for _, child := range p.children[item] {
			w.Spawn(child)
		}
		if other, ok := p.awaits[item]; ok {
			sim.Await(func() bool { return starts[other] > 0 })
		}
		if item < p.roots {
			finished++
		}
		if finish != nil {
			return finish(item)
		}
		return nil
	}, opts...)
	calls.close()
	return starts, err
}

// search tries every schedule with few preemptions, then random ones with more, with and without the heavy fence.
func search(t *testing.T, preemptions int, reach []string, scenario func()) {
	t.Helper()
	runs := 1500
	if testing.Short() {
		preemptions, runs = 1, 200
	}
	sim.Check(t, sim.Config{Preemptions: preemptions, Weak: true, Reach: reach}, scenario)
	sim.Check(t, sim.Config{Runs: runs, Weak: true}, scenario)
	sim.Check(t, sim.Config{Runs: runs / 2, Weak: true, NoHeavyFence: true}, scenario)
}

// A lost wake-up shows as a deadlock, since the plots wait for the item that it would strand.
func TestSimEveryItemRunsOnce(t *testing.T) {
	for _, c := range []struct {
		name        string
		plot        plot
		preemptions int
		reach       []string
	}{
		{"no roots", plot{workers: 2}, 3, nil},
		{"slow source", plot{workers: 1, roots: 3, slow: true}, 2, []string{"work.sweep"}},
		{"slow source and two workers", plot{workers: 2, roots: 2, slow: true}, 1, []string{"work.sweep"}},
		{"full backlog", plot{workers: 1, roots: 4}, 2, []string{"work.sleepUntil", "work.release"}},
		{
			"lookahead",
			plot{workers: 2, roots: 3, lookahead: 1, children: map[int][]int{0: {3}}, awaits: map[int]int{3: 2}},
			1, []string{"work.sleepUntil", "work.release"},
		},
		{"stuck root", plot{workers: 2, roots: 4, awaits: map[int]int{0: 1, 1: 3}}, 1, []string{"deque.Steal"}},
		{"tree", plot{workers: 2, roots: 1, children: map[int][]int{0: {1, 2, 3}, 1: {4}}}, 1, []string{"deque.Steal"}},
		{
			"stuck parent", plot{workers: 2, roots: 1, children: map[int][]int{0: {1, 2}}, awaits: map[int]int{0: 2}},
			2, []string{"deque.Steal"},
		},
		{
			"three at once",
			plot{workers: 3, roots: 1, children: map[int][]int{0: {1, 2}}, awaits: map[int]int{0: 2, 1: 2, 2: 1}},
			1, []string{"deque.Steal"},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			search(t, c.preemptions, c.reach, func() {
				starts, err := c.plot.play(context.Background(), nil)
				if err != nil || slices.ContainsFunc(starts, func(n int) bool { return n != 1 }) {
					sim.Failf("Run returned %v, and the items started %v times", err, starts)
				}
			})
		})
	}
}

func TestSimFailureEndsEveryGoroutine(t *testing.T) {
	failure := errors.New("failure")
	for _, p := range []plot{{workers: 1, roots: 7}, {workers: 2, roots: 1, children: map[int][]int{0: {1, 2}}}} {
		t.Run(fmt.Sprint("workers=", p.workers), func(t *testing.T) {
			search(t, 3-p.workers, nil, func() {
				starts, err := p.play(context.Background(), func(item int) error {
					if item == 1 {
						return failure
					}
					return nil
				})
				if err != failure || slices.Max(starts) > 1 {
					sim.Failf("Run returned %v, and the items started %v times", err, starts)
				}
			})
		})
	}
}

func TestSimCancellingEndsEveryGoroutine(t *testing.T) {
	p := plot{workers: 2, roots: 3}
	search(t, 1, nil, func() {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		late := 0
		starts, err := p.play(ctx, func(item int) error {
			if ctx.Err() != nil {
				late++
			}
			if item == 0 {
				sim.Opaque(cancel)
			}
			return nil
		})
		if err != context.Canceled || late >= p.workers {
			sim.Failf("Run returned %v after %d late calls, and the items started %v times", err, late, starts)
		}
	})
}

func TestSimIdleWorkersSleep(t *testing.T) {
	search(t, 1, nil, func() {
		calls := 0
		err := work.Run(context.Background(), func(yield func(int) bool) {
			yield(1)
			if sim.Quiesce(); calls != 2 { // a worker that never sleeps shows as a livelock
				sim.Failf("all sleep after %d calls of 2", calls)
			}
		}, func(w *work.Worker[int], item int) error {
			if calls++; item > 0 {
				w.Spawn(item - 1)
			}
			return nil
		}, work.WithWorkers(2))
		if err != nil {
			sim.Failf("Run returned %v", err)
		}
	})
}
