//go:build shoalsim

package sim_test

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/sim"
)

// increments has two threads add one to a word in two steps, inside whatever guard does.
func increments(guard func(mu *sched.Mutex, increment func())) func() string {
	return func() string {
		var mu sched.Mutex
		var n atomics.Word
		thread := func() { guard(&mu, func() { n.StoreRelaxed(n.Load() + 1) }) }
		sim.Parallel(thread, thread)
		return digits(n.Load())
	}
}

func TestSimExclusion(t *testing.T) {
	wantOutcomes(t, sim.Config{}, "1 2", increments(func(_ *sched.Mutex, f func()) { f() }))
	wantOutcomes(t, sim.Config{}, "2", increments(func(mu *sched.Mutex, f func()) {
		mu.Lock()
		defer mu.Unlock()
		f()
	}))
	for _, wait := range []func(){atomics.Pause, sched.Yield} {
		wantOutcomes(t, sim.Config{}, "2", increments(func(mu *sched.Mutex, f func()) {
			for !mu.TryLock() {
				wait()
			}
			f()
			mu.Unlock()
		}))
	}
}

func TestSimPinning(t *testing.T) {
	if !sched.CanPin {
		t.Skip("in this build Pin excludes nobody")
	}
	pinned := increments(func(_ *sched.Mutex, f func()) { sched.Pin(); f(); sched.Unpin() })
	wantOutcomes(t, sim.Config{Procs: 1}, "2", pinned)
	wantOutcomes(t, sim.Config{Procs: 2}, "1 2", pinned)
	wantOutcomes(t, sim.Config{}, "03 12 21 30", func() string {
		var counts [2]atomics.Word
		slots := make([]int, 2)
		count := func() {
			p := sched.Pin()
			sched.Writes(slots[p : p+1])
			counts[p].StoreRelease(counts[p].Load() + 1)
			sched.Unpin()
		}
		sim.Parallel(count, count, count)
		return digits(counts[0].Load(), counts[1].Load())
	})
	for _, block := range []func(){func() { new(sched.Mutex).Lock() }, sched.Yield, atomics.HeavyFence, nothing} {
		wantFailure(t, sim.Config{}, "while pinned", func() { sched.Pin(); block() })
	}
}

func TestSimDeadlock(t *testing.T) {
	wantFailure(t, sim.Config{}, "deadlock", func() {
		var a, b sched.Mutex
		both := func(first, second *sched.Mutex) {
			first.Lock()
			defer first.Unlock()
			second.Lock()
			defer second.Unlock()
		}
		sim.Parallel(func() { both(&a, &b) }, func() { both(&b, &a) })
	})
}

func TestSimLivelock(t *testing.T) {
	wantFailure(t, sim.Config{MaxSteps: 500}, "livelock", func() {
		for never := new(atomics.Word); never.Load() == 0; {
			atomics.Pause()
		}
	})
}

func TestSimSpinSeesABufferedStoreInTheEnd(t *testing.T) {
	wantFailure(t, sim.Config{}, "", func() {
		var flag atomics.Word
		spin := func() {
			for flag.Load() == 0 {
				atomics.Pause()
			}
		}
		sim.Parallel(spin, spin, func() { flag.StoreRelease(1) })
	})
}

func TestSimSleepEndsByWakeOrCancellation(t *testing.T) {
	wantOutcomes(t, sim.Config{}, "cancelled early woken", func() string {
		ctx, cancel := context.WithCancel(context.Background())
		var mu sched.Mutex
		var parker sched.Parker
		var asleep, signalled bool
		outcome := "early"
		sim.Parallel(
			func() {
				if mu.Lock(); signalled {
					mu.Unlock()
					return
				}
				asleep, outcome = true, "cancelled"
				if parker.Park(&mu, ctx.Done()) {
					outcome = "woken"
				}
			},
			func() {
				var w sched.Waker
				mu.Lock()
				if signalled = true; asleep {
					w = parker.Waker()
				}
				mu.Unlock()
				w.Wake()
			},
			func() { sim.Opaque(cancel) },
		)
		return outcome
	})
}

func TestSimQuiesceCountsSleepers(t *testing.T) {
	wantOutcomes(t, sim.Config{}, "1", func() string {
		var mu sched.Mutex
		var parker sched.Parker
		sched.Go(func() { sched.Go(func() { mu.Lock(); parker.Park(&mu, nil) }) })
		asleep := sim.Quiesce()
		parker.Waker().Wake()
		return fmt.Sprint(asleep)
	})
}

func TestSimOpaqueStepFallsBetweenAnyTwo(t *testing.T) {
	wantOutcomes(t, sim.Config{}, "000 001 011 111", func() string {
		var private atomics.Word
		var hidden uint64
		var seen []uint64
		sim.Parallel(
			func() {
				for range 3 {
					private.Load()
					seen = append(seen, hidden)
				}
			},
			func() { sim.Opaque(func() { hidden = 1 }) },
		)
		return digits(seen...)
	})
}

func TestSimThreadStopsAtEveryStep(t *testing.T) {
	wantOutcomes(t, sim.Config{Stop: true}, "1 2 3 5", func() string {
		var n atomics.Word
		sim.Parallel(func() {
			n.Add(1)
			sim.Stoppable(func() { n.Add(1); n.Add(1); n.Add(1) })
			n.Add(1)
		})
		return digits(n.Load())
	})
	wantFailure(t, sim.Config{Stop: true}, "deadlock", func() {
		increments(func(mu *sched.Mutex, f func()) { sim.Stoppable(func() { mu.Lock(); f(); mu.Unlock() }) })()
	})
}

func TestSimPanicFailsAndGoexitEndsOneThread(t *testing.T) {
	wantFailure(t, sim.Config{}, "T1 panicked: boom", func() { sim.Go(func() { panic("boom") }) })
	wantOutcomes(t, sim.Config{}, "2", func() string {
		var n atomics.Word
		thread := func() { defer n.Add(1); runtime.Goexit() }
		sim.Parallel(thread, thread)
		return digits(n.Load())
	})
}

func TestSimMachineFollowsConfig(t *testing.T) {
	machine := func() string {
		return fmt.Sprintf("%d,%d,%t", sched.Procs(), sched.Scale(9, 1), atomics.HeavyFenceReady())
	}
	wantOutcomes(t, sim.Config{}, "2,1,true", machine)
	wantOutcomes(t, sim.Config{Procs: 5, FullScale: true, NoHeavyFence: true}, "5,9,false", machine)
}

func TestSimLeavesOtherGoroutinesAlone(t *testing.T) {
	var outside atomics.Word
	ask, answer := make(chan struct{}), make(chan int)
	go func() {
		<-ask
		outside.Add(1)
		answer <- sched.Scale(9, 1)
	}()
	var scale int
	observe := func(sim.Access) { t.Error("observed an outsider") }
	result := sim.Check(t, sim.Config{RoundRobin: 1, Observe: observe}, func() {
		close(ask)
		scale = <-answer
	})
	if scale != 9 || outside.Load() != 1 {
		t.Errorf("an outsider saw scale %d and word %d in %+v", scale, outside.Load(), result)
	}
}

func TestSimRoundRobinIsFairAndObserved(t *testing.T) {
	const threads, rounds = 64, 10
	var order []int
	kinds := map[sim.Kind]int{}
	observe := func(a sim.Access) { order = append(order, a.Thread); kinds[a.Kind]++ }
	sim.Check(t, sim.Config{RoundRobin: 1, Observe: observe}, func() {
		var w atomics.Word
		sim.Parallel(slices.Repeat([]func(){func() {
			for range rounds {
				w.CompareAndSwap(w.Load(), uint64(len(order)))
			}
			atomics.HeavyFence()
		}}, threads)...)
	})
	for i, thread := range order {
		if thread != 1+i%threads {
			t.Fatalf("access %d is by thread %d", i, thread)
		}
	}
	want := map[sim.Kind]int{
		sim.Load: threads * rounds, sim.Update: rounds, sim.FailedUpdate: (threads - 1) * rounds,
		sim.HeavyFence: threads,
	}
	if fmt.Sprint(kinds) != fmt.Sprint(want) {
		t.Errorf("observed %v, want %v", kinds, want)
	}
}
