//go:build shoalsim

package main

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/sched"
)

func sumPerItem(t *testing.T, s subject, m machine) float64 {
	t.Helper()
	return sumAtCosts(t, s, m, realistic)
}

func sumAtCosts(t *testing.T, s subject, m machine, c costs) float64 {
	t.Helper()
	r, err := experiment{subject: s, machine: m, costs: c}.run()
	if err != nil {
		t.Fatal(err)
	}
	return r.perItem(r.sum())
}

func TestSimTrafficAtMostDoubles(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates millions of items")
	}
	for _, s := range []subject{withHandles, withoutHandles} {
		t.Run(s.name, func(t *testing.T) {
			few := sumPerItem(t, s, machine{2, 1})
			for _, nodes := range []int{1, maxNodes} {
				many := sumPerItem(t, s, machine{maxThreads, nodes})
				t.Logf("%.3f with 2 threads, %.3f with %d on %d nodes", few, many, maxThreads, nodes)
				if !(many <= 2*few) {
					t.Errorf("that is %.2f times as much; the command's -explain shows why", many/few)
				}
			}
		})
	}
}

func TestSimTrafficAtMostDoublesWithSlowProducers(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates millions of steps")
	}
	slow := realistic
	slow.work = slowWork
	few, many := sumAtCosts(t, withHandles, machine{2, 1}, slow), sumAtCosts(t, withHandles, machine{maxThreads, 1}, slow)
	if t.Logf("%.2f with 2 threads, %.2f with %d", few, many, maxThreads); !(many <= 2*few) {
		t.Error("that is more than twice as much")
	}
}

func TestSimAFunnelCostsFifoLessThanAMutex(t *testing.T) {
	ordered, locked := sumPerItem(t, inOrder, funnel(maxThreads)), sumPerItem(t, mutexSlice, funnel(maxThreads))
	if t.Logf("%.2f for fifo, and %.2f for a mutex and a slice", ordered, locked); !(ordered < locked) {
		t.Error("that is not less")
	}
}

// Slow producers never let a consumer find two items, so each item's line goes there and back.
func TestSimItemsAreCounted(t *testing.T) {
	e := experiment{subject: mutexSlice, machine: machine{2, 1}, costs: realistic, blame: blame{}}
	e.costs.work = 20
	r, err := e.run()
	if err != nil {
		t.Fatal(err)
	}
	moves := 0
	for _, n := range e.blame.byPlace() {
		if n.updates == 0 { // so not the mutex
			moves += n.moves
		}
	}
	if got := r.perItem(moves); r.gets != 2*shortWarmUp || math.Abs(got-2) > 0.01 {
		t.Errorf("%d gets and %.3f moves for each, want %d and 2", r.gets, got, 2*shortWarmUp)
	}
}

func TestSimEachThreadHasAP(t *testing.T) {
	s, procs := mutexSlice, 0
	s.open = func() (instance, error) {
		procs = sched.Procs()
		return mutexSlice.open()
	}
	if sumPerItem(t, s, machine{6, 1}); procs != 6 {
		t.Errorf("%d Ps for 6 threads", procs)
	}
}

func TestSimEveryItemMustArriveOnce(t *testing.T) {
	for want, copies := range map[string]int{"lost": 0, "more often": 2} {
		s := mutexSlice
		s.open = func() (instance, error) {
			pool, err := mutexSlice.open()
			put := pool.newPut()
			pool.newPut = func() putFunc {
				return func(ctx context.Context, item uint64) (err error) {
					if item != 7 {
						return put(ctx, item)
					}
					for range copies {
						err = put(ctx, item)
					}
					return err
				}
			}
			return pool, err
		}
		_, err := experiment{subject: s, machine: machine{2, 1}, costs: realistic}.run()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
