package workload

import (
	"runtime"
	"time"

	"github.com/shoal/shoal/atomics"
)

const (
	// stride is how many items a producer puts between looks at whether its run was interrupted.
	stride = 1 << 12
	// sampleEvery is how many items the first producer puts between looks at the queue's memory.
	sampleEvery = 1 << 18
)

// A Source supplies one producer's items.
type Source struct {
	_     atomics.Pad
	next  uintptr // the serial number of the next item
	limit uintptr // More calls step when next reaches it
	end   uintptr // the first serial number that is not this source's

	run      *run
	seat     int
	work     labour
	log      *callLog      // nil unless order is being measured
	due      time.Duration // when the next item may go, under Spec.Interval
	sampleAt uintptr       // where next to look at the queue's memory
	_        atomics.Pad
}

// Seat returns the number of this source's producer, from 0.
func (s *Source) Seat() int { return s.seat }

// More reports whether there is another item to put, after doing what the workload does before each put.
func (s *Source) More() bool { return s.next < s.limit || s.step() }

// Stride hands out the serial numbers to put before asking More again. Call it once each time More reports true.
func (s *Source) Stride() (first, end uintptr) {
	first, s.next = s.next, s.limit
	return first, s.limit
}

func (s *Source) step() bool {
	if s.next == s.end || s.run.stopped() {
		return false
	}
	if s.next >= s.sampleAt {
		s.sampleAt = s.next + sampleEvery
		s.run.sampleMemory()
	}
	if s.work.rounds == 0 && s.log == nil && s.run.spec.Interval == 0 {
		s.limit = s.next + min(stride, s.end-s.next)
		return true
	}
	s.limit = s.next + 1
	s.work.do()
	if s.run.spec.Interval > 0 {
		s.pace()
	}
	s.log.beforePut(s.next - s.run.first)
	return true
}

// pace waits until the next item is due, and notes when it leaves. It spins, since an idle Go program's timers are
// good only to a millisecond.
func (s *Source) pace() {
	now := s.run.clock()
	for ; now < s.due; now = s.run.clock() {
		if s.run.spec.Producers >= s.run.procs {
			runtime.Gosched() // or the consumers would have no P
		}
	}
	s.due = now + s.run.spec.Interval
	s.run.delays[s.next-s.run.first] = now
}

// A labour stands for what a program does with an item.
type labour struct {
	rounds int
	state  uint64 // kept, so that the compiler cannot drop the work
}

func (l *labour) do() {
	x := l.state | 1
	for range l.rounds {
		x ^= x << 13
		x ^= x >> 7
		x ^= x << 17
	}
	l.state = x
}
