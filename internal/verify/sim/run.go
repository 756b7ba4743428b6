//go:build shoalsim

package sim

import (
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
)

// One search runs at a time, and running is its state. runs counts the runs of all searches.
var (
	searching sync.Mutex
	running   *run
	runs      uint64
)

// A run is the state of one execution of a scenario. A search uses it again and again, to allocate little.
type run struct {
	cfg       Config
	gcPercent int // to restore
	result    Result
	strategy  strategy
	trace     *trace  // nil except in a replay
	timing    *Timing // nil except in Timed

	threads []*Thread // of this run, by number
	spare   []*Thread // all that were ever made
	options []*Thread // scratch for runnable
	current *Thread   // who runs, or is to run next
	steps   int
	random  uint64 // seeds the threads' sched.Random
	stopped bool   // a thread has stopped for ever
	over    bool   // every step now unwinds its thread
	failure string

	memory
	procs     []proc
	conflicts conflicts
	reach     reach
}

func open(cfg Config) *run {
	if Current() != nil {
		panic("sim: a scenario cannot start a search")
	}
	searching.Lock()
	// A search makes much garbage on a tiny heap, and would spend a third of its time collecting.
	running = &run{cfg: cfg.withDefaults(), gcPercent: debug.SetGCPercent(800)}
	running.reach.missing = slices.Clone(cfg.Reach)
	return running
}

func (r *run) close() {
	for _, t := range r.spare {
		t.coroutine.end()
	}
	debug.SetGCPercent(r.gcPercent)
	running = nil
	searching.Unlock()
}

// execute runs the scenario once.
func (r *run) execute(s strategy, scenario func(), trace *trace) {
	runs++
	r.strategy, r.trace = s, trace
	r.threads, r.steps, r.stopped, r.over, r.failure = r.threads[:0], 0, false, false, ""
	r.procs = append(r.procs[:0], make([]proc, r.cfg.Procs)...)
	r.forget()
	r.conflicts.watched = 0
	r.random = s.begin()

	r.current = r.spawn(scenario)
	for r.current != nil && !r.over {
		t := r.current
		t.turnStart, t.pauses = r.steps+1, 0
		t.coroutine.resume()
		t.lastRan = r.steps
		if r.current == t && !r.over {
			r.current = r.successor()
		}
	}

	r.over = true
	for _, t := range r.threads {
		if r.current = t; t.started && !t.done {
			t.coroutine.resume()
		}
	}
	r.result.Runs++
	r.result.Steps += r.steps
}

// successor picks who follows a thread that cannot go on. It returns nil if the run has ended.
func (r *run) successor() *Thread {
	if options := r.runnable(nil); len(options) > 0 {
		return r.pick(follow, options)
	}
	var stuck []string
	for _, t := range r.threads {
		if t.quiescing {
			return t
		}
		if !t.ended() {
			stuck = append(stuck, fmt.Sprintf("T%d waits for %s", t.id, t.waitsFor))
		}
	}
	if len(stuck) > 0 {
		r.fail("deadlock: " + strings.Join(stuck, ", "))
	}
	return nil
}

// runnable lists the threads that can take a step, beginning with first unless that is nil.
func (r *run) runnable(first *Thread) []*Thread {
	options := r.options[:0]
	if first != nil {
		options = append(options, first)
	}
	for _, t := range r.threads {
		if t != first && !t.ended() && (t.ready == nil || t.ready()) {
			options = append(options, t)
		}
	}
	r.options = options
	return options
}

func (r *run) pick(d decision, options []*Thread) *Thread {
	if len(options) == 1 && r.timing == nil {
		return options[0]
	}
	return options[r.strategy.pick(r, d, options)]
}

// fail ends the run. The first failure is the one that counts.
func (r *run) fail(message string) {
	if !r.over {
		r.failure, r.over = message, true
	}
}
