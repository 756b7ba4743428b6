package workload

import (
	"math"
	"runtime"
	"time"

	"github.com/shoal/shoal/atomics"
)

const (
	// Under Spec.Stall, the first consumer sleeps for stallTime after every stallEvery items.
	stallEvery = 10_000
	stallTime  = time.Millisecond

	// missesPerYield is how often a consumer with a P to itself finds a bag empty before it yields.
	missesPerYield = 64
)

// A Sink accounts for the items that one consumer takes.
type Sink struct {
	_     atomics.Pad
	seen  Tally
	limit uint64 // More calls step when seen.Count reaches it

	run     *run
	seat    int
	work    labour
	log     *callLog // nil unless order is being measured
	stalls  bool     // whether this is the consumer of Spec.Stall
	lastSum uint64   // sum at the last step, which gives the latest item's serial number

	misses  int
	allPut  bool // the producers were seen to have finished
	drained bool // and the bag was found empty after that
	_       atomics.Pad
}

// Seat returns the number of this sink's consumer, from 0. A goroutine with a source and a sink has one number.
func (s *Sink) Seat() int { return s.seat }

// More reports whether to try for another item, after doing what the workload does after each get.
// Only Missed makes it false.
func (s *Sink) More() bool { return s.seen.Count < s.limit || s.step() }

// Stride returns the tally so far, and the count up to which the caller may Add to it before asking More again.
func (s *Sink) Stride() (seen Tally, limit uint64) { return s.seen, s.limit }

// Record takes back the tally that Stride gave out.
func (s *Sink) Record(seen Tally) { s.seen = seen }

func (s *Sink) step() bool {
	if s.drained {
		return false
	}
	perItem := s.work.rounds > 0 || s.stalls || s.log != nil || s.run.spec.Interval > 0
	if !perItem || s.run.stopped() {
		s.limit = math.MaxUint64
		return true
	}
	s.limit = s.seen.Count + 1
	if s.seen.Count > 0 {
		s.handle(uintptr(s.seen.sum-s.lastSum) - s.run.first)
		s.lastSum = s.seen.sum
	}
	s.log.beforeGet()
	return true
}

// handle deals with the item just taken, which is the run's index-th if the queue is sound.
func (s *Sink) handle(index uintptr) {
	if index < uintptr(len(s.run.delays)) {
		s.run.delays[index] = s.run.clock() - s.run.delays[index]
	}
	s.log.afterGet(index)
	s.work.do()
	if s.stalls && s.seen.Count%stallEvery == 0 {
		select {
		case <-time.After(stallTime):
		case <-s.run.drained: // the other consumers have taken the last item, so the clock must stop
		}
	}
}

// Missed records that a bag was found empty, and waits a moment. The first miss that began after the producers
// had finished ends the loop.
func (s *Sink) Missed() {
	if s.allPut {
		s.drained, s.limit = true, 0
		return
	}
	s.allPut = s.run.producing.Load() == 0
	s.misses++
	if s.run.spec.Producers+s.run.spec.Consumers > s.run.procs || s.misses%missesPerYield == 0 {
		runtime.Gosched()
	} else {
		atomics.Pause()
	}
}
