//go:build shoalsim

package sim

// conflicts tells the exhaustive search which preemptions it can skip.
//
// The search is depth first, so it tries preempting a thread after a step before it tries preempting it ahead of that
// step. Suppose that in all those runs, until the thread ran again, no other thread wrote a word that the step used
// or used one that it wrote. Then the step can change places with all that the others do, and preempting ahead of it
// would only repeat the same runs.
type conflicts struct {
	// seen says, by step of the current path, whether some run through that step had such a conflict.
	seen []bool
	// watched is the latest step ahead of which the search could preempt or stop.
	watched int
}

// An access is a watched step's use of a location.
type access struct {
	thread *Thread
	step   int
	write  bool
}

func (c *conflicts) watch(step int) {
	c.watched = step
	for len(c.seen) <= step {
		c.seen = append(c.seen, false)
	}
}

func (c *conflicts) found(step int) bool  { return c.seen[step] }
func (c *conflicts) forgetAfter(step int) { c.seen = c.seen[:min(step+1, len(c.seen))] }

// touch notes that t's current step uses l.
func (c *conflicts) touch(t *Thread, l *location, write bool) {
	if len(l.recent) > 0 {
		c.mark(t, l, write)
	}
	if step := t.run.steps; step == c.watched && step > 0 && !c.seen[step] {
		l.recent = append(l.recent, access{t, step, write})
	}
}

// mark finds the steps in other threads' latest turns that conflict with t's use of l.
func (c *conflicts) mark(t *Thread, l *location, write bool) {
	kept := l.recent[:0]
	for _, a := range l.recent {
		switch {
		case a.step < a.thread.turnStart:
		case a.thread != t && (write || a.write):
			c.seen[a.step] = true
		default:
			kept = append(kept, a)
		}
	}
	l.recent = kept
}

// always gives t's current step a conflict, whatever the others do.
func (c *conflicts) always(t *Thread) {
	if step := t.run.steps; step < len(c.seen) {
		c.seen[step] = true
	}
}

// withAll gives t's current step a conflict with every step in other threads' latest turns.
func (c *conflicts) withAll(t *Thread) {
	for _, u := range t.run.threads {
		for step := u.turnStart; u != t && step <= min(u.lastRan, len(c.seen)-1); step++ {
			c.seen[step] = true
		}
	}
}
