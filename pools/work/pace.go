package work

import (
	"time"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

const (
	// stint is how long the items that a worker takes at once should last: long enough to hide the cache misses of
	// taking them, and short enough that slow items go one at a time, oldest first.
	stint = 100 * time.Microsecond
	// Items that last less than trifle cost their owner more to give away than to run.
	trifle = 2 * time.Microsecond
	// restPauses is how long a worker leaves the others alone after a trifle.
	restPauses = 128
	// A worker whose appetite has not grown to warmAppetite does not rest, since the whole run may take less time.
	warmAppetite = 8
)

var epoch = time.Now()

// now takes one reading of the clock, where time.Now takes two. Only differences mean anything.
func now() time.Duration { return time.Since(epoch) }

// A pace fits the number of items that a worker takes at once to how long the last ones took, with all they spawned.
// It affects only speed.
type pace struct {
	appetite, most int
	taken          int
	began          time.Duration
}

func newPace(most int) pace { return pace{appetite: sched.Scale(1, most), most: most} }

// begin notes that the worker has taken n items.
func (p *pace) begin(n int) { p.taken, p.began = n, now() }

// sated reports whether the worker has taken all that it should at once.
func (p *pace) sated() bool { return p.taken >= p.appetite }

// rest notes that the worker has run out. If it has caught up with a busy source, it lets items gather there.
func (p *pace) rest() {
	if sched.Simulated {
		return // a simulation must not depend on the clock
	}
	took := now() - p.began
	if took > stint {
		p.appetite = max(int(time.Duration(p.taken)*stint/took), 1)
		return
	}
	if took < trifle && p.taken < p.appetite && p.appetite >= min(warmAppetite, p.most) {
		spin.For(restPauses)
	}
	p.appetite = min(2*p.appetite, p.most)
}
