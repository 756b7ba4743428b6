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
)

// A pace fits the number of items that a worker takes at once to how long the last ones took, with all they spawned.
// It affects only speed.
type pace struct {
	appetite, most int
	taken          int
	epoch          time.Time
	began          time.Duration // since epoch, which takes one reading of the clock where time.Now takes two
}

func newPace(most int) pace {
	return pace{appetite: sched.Scale(1, most), most: most, epoch: time.Now()}
}

// begin notes that the worker has taken n items.
func (p *pace) begin(n int) { p.taken, p.began = n, time.Since(p.epoch) }

// rest notes that the worker has run out. If it has caught up with a busy source, it lets items gather there.
func (p *pace) rest() {
	if sched.Simulated {
		return // a simulation must not depend on the clock
	}
	took := time.Since(p.epoch) - p.began
	if took > stint {
		p.appetite = max(int(time.Duration(p.taken)*stint/took), 1)
		return
	}
	if took < trifle && p.taken < p.appetite {
		spin.For(restPauses)
	}
	p.appetite = min(2*p.appetite, p.most)
}
