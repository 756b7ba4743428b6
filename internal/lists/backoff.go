package lists

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
)

// A backoff counts the races that one call has lost.
type backoff int

// The pauses after the first lost race, and how often they double. The winner needs the cache line to itself for a
// run of operations, or every one of them pays a miss.
const (
	firstPauses = 16
	doublings   = 3
)

func (b *backoff) pause(clashes *int) {
	*clashes++
	if sched.Simulated {
		return // a pause changes nothing that another goroutine could see
	}
	for range firstPauses << min(*b, doublings) {
		atomics.Pause()
	}
	*b++
}
