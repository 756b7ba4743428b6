//go:build (amd64 || arm64) && !go1.28 && !purego && !race && !msan && !asan

package sched

import (
	"sync"
	_ "unsafe" // for go:linkname

	"github.com/shoal/shoal/atomics"
)

// A sleep is a wait that nothing can cancel, made with the calls that a channel uses. A sync.Cond makes the same calls,
// but around them keeps a locked list of waiters, which costs as much again.
//
// The runtime keeps gopark and goready linkable and their signatures fixed, but not its numbers for reasons. So this
// file is for the releases in which those were checked, and sleep_cond.go serves all others.
type sleep struct {
	// sleeper is set to awake by begin, under the lock. Then commit and claim race for it.
	sleeper atomics.Word
}

// A goroutine is the address of the runtime's record of one, which is never moved or freed.
type goroutine uintptr

// What sleep.sleeper holds, if not a goroutine.
const (
	awake = iota
	claimed
)

// The runtime's waitReasonSyncCondWait, which blocks durably in a synctest bubble, and its traceBlockCondWait.
const (
	waitReason  = 21
	traceReason = 4
)

// wait unlocks mu, and returns once end has been called.
func (s *sleep) wait(mu sync.Locker) {
	s.begin()
	mu.Unlock() // orders begin before claim, whose caller has held mu since
	gopark(commit, s, waitReason, traceReason, 1)
}

// end ends the wait that has begun, if there is one.
func (s *sleep) end() {
	if g, asleep := s.claim(); asleep {
		goready(g, 1)
	}
}

func (s *sleep) begin() { s.sleeper.StoreRelaxed(awake) }

// commit reports whether g, which has stopped, is to stay so. It runs on the scheduler's stack.
func commit(g goroutine, s *sleep) bool { return s.sleeper.CompareAndSwap(awake, uint64(g)) }

// claim returns the goroutine if it has committed, and otherwise keeps it from doing so. It is one step, so
// that a goroutine is readied once.
func (s *sleep) claim() (g goroutine, asleep bool) {
	sleeper := s.sleeper.Swap(claimed)
	return goroutine(sleeper), sleeper > claimed
}

//go:linkname gopark runtime.gopark
func gopark(commit func(goroutine, *sleep) bool, s *sleep, waitReason, traceReason uint8, skippedFrames int)

//go:linkname goready runtime.goready
func goready(g goroutine, skippedFrames int)
