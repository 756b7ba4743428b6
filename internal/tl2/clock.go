package tl2

import "github.com/shoal/shoal/internal/sched"

const (
	// tick is what the clock advances by. That leaves one version between two ticks.
	tick = 2
	// writesPerTick is how many cells are written between two ticks, on average. Each such cell can cost a later
	// attempt a check of all its reads, and each tick costs every other core a cache miss.
	writesPerTick = 32
)

// stamp returns the version for a commit that holds all its locks, and a time that the clock has reached.
func (t *transaction) stamp() (version, now uint64) {
	// Chance decides, since counts kept by each goroutine would add up.
	if sched.Scale(int(sched.Random()%writesPerTick), 2) >= len(t.writes.claims) {
		if now = global.clock.Load(); !t.replaces(now + 1) {
			return now + 1, now
		}
	}
	now = global.clock.Add(tick)
	return now, now
}

// replaces reports whether a lock that the commit has taken had this version. No lock may get one twice.
func (t *transaction) replaces(version uint64) bool {
	for i := range t.writes.claims {
		if t.writes.claims[i].replaced == version {
			return true
		}
	}
	return false
}
