//go:build shoalsim

package sim

import (
	"fmt"
	"math"
	"slices"
)

// The functions of this file are for scenarios.

func self() *Thread {
	t := Current()
	if t == nil {
		panic("sim: called outside a scenario")
	}
	return t
}

// ID returns the calling thread's number. Threads are numbered from 0, in the order in which they were started.
func ID() int { return self().id }

// Failf ends the run as a failure.
func Failf(format string, args ...any) { self().failf(format, args...) }

// Logf adds a line to the trace.
func Logf(format string, args ...any) {
	if t := self(); t.run.trace != nil {
		t.note("# " + fmt.Sprintf(format, args...))
	}
}

// Go starts a thread. A run lasts until all threads have ended.
func Go(body func()) { self().Go(body) }

// Parallel starts a thread for each function, and waits until those have ended or stopped for ever.
func Parallel(bodies ...func()) {
	t := self()
	children := make([]*Thread, len(bodies))
	for i, body := range bodies {
		children[i] = t.Go(body)
	}
	t.join(func() []*Thread { return children })
}

// Wait waits until all other threads have ended or stopped for ever.
func Wait() {
	t := self()
	t.join(func() []*Thread { return t.run.threads })
}

func (t *Thread) join(threads func() []*Thread) {
	t.mayBlock("waits for threads")
	t.stepWhen("other threads to end", func() bool {
		return !slices.ContainsFunc(threads(), func(u *Thread) bool { return u != t && !u.ended() })
	})
	t.catchUp(threads())
}

// Quiesce waits until no other thread can take a step, and returns how many of them are blocked.
func Quiesce() (blocked int) {
	t := self()
	t.quiescing = true
	t.stepWhen("the others to come to rest", func() bool { return false })
	t.quiescing = false
	t.catchUp(t.run.threads)
	for _, u := range t.run.threads {
		if u != t && !u.ended() {
			blocked++
		}
	}
	return blocked
}

// catchUp lets t see all that the threads have done.
func (t *Thread) catchUp(threads []*Thread) {
	t.run.conflicts.always(t)
	for _, u := range threads {
		u.drainAll()
		t.now.join(u.release())
		if u != t && !u.stopped {
			u.turnStart = t.run.steps // t would not be here had u been preempted, so nothing from now on conflicts
		}
	}
}

// Await blocks until a condition on the scenario's own variables holds. It drains no buffer and orders no memory.
func Await(condition func() bool) {
	t := self()
	t.stepWhen("a condition of the scenario", condition)
	t.run.conflicts.always(t)
}

// Step is a step that touches no memory, and before which the search always tries a preemption. It returns the time.
// A call that lies between begin := Step() and end := Now() precedes another if its end is less than that one's begin.
func Step() int {
	t := self()
	t.compilerBarrier()
	t.step()
	t.run.conflicts.always(t)
	return t.run.steps
}

// Now returns the time, which is the number of steps so far. It stands for the return from a call, so it keeps the
// compiler from moving stores across it.
func Now() int {
	t := self()
	t.compilerBarrier()
	return t.run.steps
}

// Opaque runs f as a step on which any step of another thread may depend. It is for what the algorithms read
// without the simulator's knowledge, such as the cancellation of a context.
func Opaque(f func()) {
	Step()
	t := self()
	t.note("takes an opaque step")
	t.run.conflicts.withAll(t)
	f()
}

// Epilogue ends the search for this run: from here on threads run one after another, and no store is held back.
func Epilogue() { self().run.strategy = &roundRobin{turn: math.MaxInt} }

// Stoppable runs f. With Config.Stop, the thread may stop for ever between any two steps of f.
func Stoppable(f func()) {
	t := self()
	outer := t.stoppable
	t.stoppable = t.run.cfg.Stop
	f()
	t.stoppable = outer
	if t.run.cfg.Stop {
		t.run.conflicts.always(t) // no later stop can stand for one before the last step
	}
}
