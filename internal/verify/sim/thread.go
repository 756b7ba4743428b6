//go:build shoalsim

package sim

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
)

const (
	// patience is how many rounds of a loop with Pause make a spin. Fewer are a bounded wait, which must be
	// seen to run out while the others stand still.
	patience = 4
	// longPause is how many calls of Pause, with no step between them, count as one round.
	longPause = 256
)

// A Thread is a simulated goroutine. Its methods are for packages atomics and sched.
type Thread struct {
	run       *run
	coroutine *coroutine
	id        int
	body      func()
	random    rand.PCG

	started, done, stopped bool
	stoppable, quiescing   bool
	chosen                 bool        // it was picked to run, and has not taken the step it was picked for
	ready                  func() bool // set while it is blocked
	waitsFor               string
	turnStart, lastRan     int // the first step of its latest turn, and the last
	pauses, idlePauses     int // rounds in this turn, and calls since its last step
	priority               int // belongs to the strategy
	proc, pins             int
	time                   int64 // in ticks, for Timed
	blocked                bool  // it has waited, and time does not show that yet

	buffer
	clocks
}

// unwind is the panic that ends a thread when its run is over.
type unwind struct{}

func (r *run) spawn(body func()) *Thread {
	id := len(r.threads)
	if id == len(r.spare) {
		t := new(Thread)
		t.coroutine = newCoroutine(t)
		r.spare = append(r.spare, t)
	}
	t := r.spare[id]
	if t.coroutine.exited {
		t.coroutine.end()
		t.coroutine = newCoroutine(t)
	}
	*t = Thread{
		run: r, coroutine: t.coroutine, id: id, body: body, chosen: true, proc: max(id-1, 0),
		buffer: buffer{stores: t.stores[:0]},
		clocks: clocks{now: append(t.now[:0], make(clock, id+1)...)},
	}
	t.now[id] = 1
	t.random.Seed(r.random, uint64(id))
	r.threads = append(r.threads, t)
	r.strategy.admit(t)
	return t
}

func (t *Thread) main() {
	defer func() {
		t.done = true
		switch p := recover(); {
		case p != nil && p != any(unwind{}):
			t.run.fail(fmt.Sprintf("T%d panicked: %v", t.id, p))
			if t.run.trace != nil {
				t.run.trace.stack = string(debug.Stack())
			}
		case t.pins > 0:
			t.run.fail(fmt.Sprintf("T%d ended while pinned", t.id))
		}
	}()
	t.started = true
	t.body()
}

func (t *Thread) ended() bool { return t.done || t.stopped }

func (t *Thread) failf(format string, args ...any) {
	t.note("fails")
	t.run.fail(fmt.Sprintf(format, args...))
	panic(unwind{})
}

// suspend returns when the thread is picked again. Unless it has named the next thread, the run picks one.
func (t *Thread) suspend() {
	if !t.run.over {
		t.coroutine.suspend(struct{}{})
	}
	if t.run.over {
		panic(unwind{})
	}
}

func (t *Thread) switchTo(next *Thread) {
	if next != t {
		t.run.current = next
		t.suspend()
	}
}

// step comes before every access, and is where the thread may lose the processor.
func (t *Thread) step() {
	r := t.run
	if r.over {
		panic(unwind{})
	}
	if !t.chosen {
		// A thread that stopped while pinned to the only P would stop the whole program.
		if t.stoppable && !r.stopped && (t.pins == 0 || len(r.procs) > 1) && r.strategy.choose(r, stop, 2) == 1 {
			t.note("stops for ever")
			t.stopped, r.stopped = true, true
			r.result.Stops++
			t.suspend()
		}
		if len(r.threads) > 1 && r.strategy.mayPreempt() {
			t.switchTo(r.pick(preempt, r.runnable(t)))
		}
	}
	t.chosen, t.idlePauses = false, 0
	t.time++
	if r.steps++; r.steps > r.cfg.MaxSteps {
		t.failf("livelock: no end after %d steps", r.cfg.MaxSteps)
	}
}

// stepWhen is step for an access that must wait until ready holds.
func (t *Thread) stepWhen(waitsFor string, ready func() bool) {
	t.ready, t.waitsFor = ready, waitsFor
	if !ready() {
		t.note("waits for " + waitsFor)
		t.blocked = waitsFor != aLock // that wait ends at the lock's freedAt
		t.suspend()
		t.chosen = true
	}
	t.step()
	t.ready = nil
}

func (t *Thread) mayBlock(action string) {
	if t.pins > 0 {
		t.failf("T%d %s while pinned", t.id, action)
	}
}

// Go starts a thread.
func (t *Thread) Go(body func()) *Thread {
	if t.run.over {
		panic(unwind{})
	}
	t.drainAll()
	child := t.run.spawn(body)
	child.now.join(t.release())
	child.time = t.time
	if t.run.trace != nil {
		t.note(fmt.Sprintf("starts T%d", child.id))
	}
	return child
}

// Yield lets the thread run that has waited longest.
func (t *Thread) Yield() {
	t.mayBlock("yields")
	t.yield()
}

// Pause is Yield, once the thread is seen to spin.
func (t *Thread) Pause() {
	if timing := t.run.timing; timing != nil {
		t.time += int64(timing.Pause)
		return
	}
	t.compilerBarrier()
	if t.idlePauses++; t.idlePauses%longPause != 1 {
		return
	}
	if t.pauses++; t.pauses >= patience {
		t.yield()
	}
}

func (t *Thread) yield() {
	r := t.run
	t.note("yields")
	t.compilerBarrier()
	t.chosen, t.pauses = true, 0
	t.step()
	r.drainHeld()
	options := r.runnable(t)
	t.lastRan = r.steps
	slices.SortStableFunc(options, func(a, b *Thread) int { return a.lastRan - b.lastRan })
	t.switchTo(r.pick(yield, options))
	t.chosen = true
}

// Random returns the next number of a sequence that depends only on the thread and the seed.
func (t *Thread) Random() uint64 { return t.random.Uint64() }

// Run returns a number that no other run in the process has.
func (t *Thread) Run() uint64 { return runs }

// FullScale reports Config.FullScale.
func (t *Thread) FullScale() bool { return t.run.cfg.FullScale }
