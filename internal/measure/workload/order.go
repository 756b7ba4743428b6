package workload

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/atomics"
)

// An Order says which of the items held an exact queue would return.
type Order int

// The orders.
const (
	OldestFirst Order = iota
	YoungestFirst
	LeastFirst // by the function Least
)

const (
	// turnover is the fewest backlogs' worth of items that pass through a queue while its order is measured.
	turnover = 4
	// swing is how far the backlog may stray each way, as a divisor. Within that, nobody waits for anybody.
	swing = 8
	// orderRuns is how many runs a rank error is the median of.
	orderRuns = 3
)

// RankError measures how far the contender strays from its Order, over at least so many items. A get's rank error is
// the number of items held that should have come out before the one it returned.
//
// The goroutines run freely, but for keeping the backlog near Spec.Backlog, so their calls overlap as in real use. Each
// reads the cycle counter just before a put and just after a get, and the run is replayed in the order of these stamps.
// A call that is under way looks out of order too, so an exact queue scores about the number of those: it is the
// control, and also shows whether the processors' counters agree.
func RankError(ctx context.Context, spec Spec, contender Contender, items int) (*Spread, error) {
	runs := make([]*Spread, orderRuns)
	for i := range runs {
		var err error
		if runs[i], err = rankError(ctx, spec, contender, max(items, turnover*spec.Backlog), asm.Cycles); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(runs, func(a, b *Spread) int { return cmp.Compare(a.Mean, b.Mean) })
	return runs[orderRuns/2], nil
}

func rankError(ctx context.Context, spec Spec, contender Contender, items int, clock func() uint64) (*Spread, error) {
	if err := admit(spec, contender, items); err != nil {
		return nil, err
	}
	if contender.External != nil {
		return nil, blame(spec, contender, errors.ErrUnsupported)
	}
	r := newRun(ctx, spec, contender, items)
	defer r.stop(nil)

	backlog := min(spec.Backlog, spec.Buffer())
	shared := &level{
		run: r, low: int64(backlog - backlog/swing), high: int64(backlog + backlog/swing),
		step: max(backlog/swing/(spec.Producers+spec.Consumers), 1),
	}
	newLog := func(calls int) *callLog { return &callLog{level: shared, clock: clock, calls: make([]call, 0, calls)} }
	for i := range r.sources {
		r.sources[i].log = newLog(items/spec.Producers + 1)
	}
	for i := range r.sinks {
		r.sinks[i].log = newLog(min(2*items/spec.Consumers, items))
	}
	if _, err := r.measure(); err != nil {
		return nil, blame(spec, contender, err)
	}

	var puts, gets []call
	for i := range r.sources {
		puts = append(puts, r.sources[i].log.calls...)
	}
	for i := range r.sinks {
		gets = append(gets, r.sinks[i].log.calls...)
	}
	return newSpread(replay(contender.Order, puts, gets)), nil
}

// A level keeps the backlog of a run between two bounds.
type level struct {
	run       *run
	low, high int64
	step      int // calls that a goroutine makes between two reports
	_         atomics.Pad
	held      atomic.Int64 // too high if anything, or consumers could wait beside a full pool: puts report ahead
	_         atomics.Pad
}

// A call is the put or the get of a run's index-th item.
type call struct {
	stamp uint64
	index int
}

// A callLog belongs to one goroutine. The methods of a nil callLog do nothing.
type callLog struct {
	*level
	clock       func() uint64
	calls       []call
	sinceReport int
	_           atomics.Pad
}

func (l *callLog) beforePut(index uintptr) {
	if l == nil {
		return
	}
	if l.sinceReport == 0 {
		for l.held.Load() >= l.high && !l.run.stopped() {
			runtime.Gosched()
		}
		l.held.Add(int64(l.step))
	}
	if l.sinceReport++; l.sinceReport == l.step {
		l.sinceReport = 0
	}
	l.calls = append(l.calls, call{l.clock(), int(index)})
}

func (l *callLog) beforeGet() {
	for l != nil && l.sinceReport == 0 && l.held.Load() < l.low && l.run.producing.Load() > 0 && !l.run.stopped() {
		runtime.Gosched()
	}
}

func (l *callLog) afterGet(index uintptr) {
	if l == nil {
		return
	}
	l.calls = append(l.calls, call{l.clock(), int(index)})
	if l.sinceReport++; l.sinceReport == l.step {
		l.held.Add(-int64(l.step))
		l.sinceReport = 0
	}
}
