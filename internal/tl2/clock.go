package tl2

import "github.com/shoal/shoal/internal/sched"

const (
	// tick is what the clock advances by. That leaves one version between two ticks.
	tick = 2
	// writesPerTick is how many cells are written between two ticks, on average. Each such cell can cost a later
	// attempt a check of all its reads, and each tick costs every other core a cache miss.
	writesPerTick = 32
)

// present returns the horizon of a snapshot that is taken now.
func present() uint64 { return global.clock.Load() + 1 }

// stamp returns the version for a commit that holds all its locks, and a time that the clock has reached.
func (t *transaction) stamp() (version, now uint64) {
	// Chance decides, since counts kept by each goroutine would add up.
	if sched.Scale(t.dice.roll(writesPerTick), 2) >= len(t.writes.claims) {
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
		if t.writes.claims[i].replaced&^watched == version {
			return true
		}
	}
	return false
}

// dice are a linear congruential generator, which is good enough for stamp and spares each commit three calls.
type dice uint64

// roll returns a number below sides, from the upper bits, which are the good ones.
func (d *dice) roll(sides uint64) int {
	*d = *d*6364136223846793005 + 1442695040888963407
	return int(uint64(*d>>32) * sides >> 32)
}
