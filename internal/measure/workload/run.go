package workload

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shoal/shoal/pools"
)

// Run moves so many items through a new queue, and checks that each arrived exactly once. The clock starts when the
// goroutines are ready, just before the queue is made. If ctx ends, Run winds them down and returns the cause.
func Run(ctx context.Context, spec Spec, contender Contender, items int) (Result, error) {
	if err := admit(spec, contender, items); err != nil {
		return Result{}, err
	}
	if contender.External != nil {
		elapsed, err := contender.External(ctx, spec, items)
		return newResult(contender, items, elapsed), blame(spec, contender, err)
	}
	r := newRun(ctx, spec, contender, items)
	defer r.stop(nil)
	result, err := r.measure()
	return result, blame(spec, contender, err)
}

func admit(spec Spec, contender Contender, items int) error {
	err := spec.Validate()
	switch {
	case err != nil:
	case items < 1:
		err = fmt.Errorf("%d items: want at least 1", items)
	case !contender.Supports(spec):
		err = errors.ErrUnsupported
	}
	return blame(spec, contender, err)
}

func blame(spec Spec, contender Contender, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s in workload %s: %w", contender.Name, spec.Name(), err)
}

// A run is one measurement of one contender.
type run struct {
	// ctx ends when the run is interrupted or fails. That stops the sources but not the calls on the queue, which
	// thus drains as it does in any run.
	ctx  context.Context
	stop context.CancelCauseFunc

	spec      Spec
	contender Contender
	items     int
	procs     int
	first     uintptr // the first item's serial number
	table     []byte  // what pointer items point into
	sources   []Source
	sinks     []Sink
	// delays has an entry per item under Spec.Interval. The producer writes when the item left, and the consumer
	// turns that into how long it took.
	delays []time.Duration

	// Written before the goroutines pass the gate.
	start   time.Time
	queue   Queue
	aborted bool // the run was stopped before it began, so no loop starts

	peakBytes uint64        // written by the first producer
	producing atomic.Int64  // producers that have not finished
	drained   chan struct{} // closed by the first consumer to finish

	closeOnce, drainedOnce sync.Once
}

func newRun(ctx context.Context, spec Spec, contender Contender, items int) *run {
	r := &run{spec: spec, contender: contender, items: items, procs: runtime.GOMAXPROCS(0)}
	r.ctx, r.stop = context.WithCancelCause(ctx)
	r.first, r.table = serials(spec.Kind, items)
	r.drained = make(chan struct{})
	r.producing.Store(int64(spec.Producers))
	if spec.Interval > 0 {
		r.delays = make([]time.Duration, items)
	}

	random := rand.New(rand.NewPCG(1, 1))
	work := func(rounds int) labour {
		if spec.Uneven {
			rounds = random.IntN(rounds + 1)
		}
		return labour{rounds: rounds}
	}
	r.sources = make([]Source, spec.Producers)
	next := r.first
	for i := range r.sources {
		end := next + uintptr((items+i)/spec.Producers)
		r.sources[i] = Source{next: next, end: end, sampleAt: end, run: r, seat: i, work: work(spec.ProducerWork)}
		next = end
	}
	r.sources[0].sampleAt = r.first + sampleEvery

	takers := spec.Consumers
	if spec.Shape != Stream {
		takers = spec.Producers
	}
	r.sinks = make([]Sink, takers)
	for i := range r.sinks {
		r.sinks[i] = Sink{run: r, seat: i, work: work(spec.ConsumerWork), stalls: spec.Stall && i == 0}
	}
	return r
}

func (r *run) measure() (Result, error) {
	callCtx := context.Background()
	if r.spec.Cancellable {
		var cancel context.CancelFunc
		callCtx, cancel = context.WithCancel(callCtx)
		defer cancel()
	}

	var before, after runtime.MemStats
	gate := make(chan struct{})
	running := r.launch(gate)
	runtime.GC()
	runtime.ReadMemStats(&before)
	r.start = time.Now()
	queue, err := r.contender.Open(callCtx, r.spec)
	if err != nil {
		r.stop(err)
	}
	r.queue, r.aborted = queue, r.stopped()
	close(gate)
	running.Wait()
	elapsed := r.clock()
	runtime.ReadMemStats(&after)
	runtime.KeepAlive(r.table)

	if err := r.verdict(); err != nil {
		return Result{}, err
	}
	result := newResult(r.contender, r.items, elapsed)
	result.AllocsPerItem = float64(after.Mallocs-before.Mallocs) / float64(r.items)
	result.AllocBytesPerItem = float64(after.TotalAlloc-before.TotalAlloc) / float64(r.items)
	if r.queue.Stats != nil {
		result.Events = newEvents(r.queue.Stats(), r.peakBytes, r.items)
	}
	if r.delays != nil {
		result.Delay = newSpread(r.delays)
	}
	return result, nil
}

// launch starts the goroutines, and returns when all are bound and about to wait at the gate.
func (r *run) launch(gate <-chan struct{}) *sync.WaitGroup {
	var ready, running sync.WaitGroup
	seats := 0
	start := func(pair int, loop func(int) error) {
		seat := seats
		seats++
		ready.Add(1)
		running.Go(func() {
			unbind, err := bind(r.spec.Bind, seat, pair)
			if err != nil {
				r.stop(err)
			} else {
				defer unbind()
			}
			ready.Done()
			<-gate
			if r.aborted {
				return
			}
			if err := loop(pair); err != nil && !errors.Is(err, pools.ErrClosed) {
				r.stop(err)
				r.closeQueue() // frees whoever waits for this goroutine
			}
		})
	}
	for i := range max(r.spec.Producers, r.spec.Consumers) {
		if i < r.spec.Producers {
			start(i, r.produce)
		}
		if i < r.spec.Consumers {
			start(i, r.consume)
		}
	}
	ready.Wait()
	return &running
}

func (r *run) produce(i int) error {
	defer func() {
		if i == 0 {
			r.sampleMemory()
		}
		if r.producing.Add(-1) == 0 {
			r.closeQueue()
		}
	}()
	if r.spec.Shape == Stream {
		return r.queue.Produce(&r.sources[i])
	}
	return r.queue.Exchange(&r.sources[i], &r.sinks[i])
}

func (r *run) consume(i int) error {
	defer r.drainedOnce.Do(func() { close(r.drained) })
	if r.spec.Shape == Stream {
		return r.queue.Consume(&r.sinks[i])
	}
	return r.queue.Serve()
}

func (r *run) stopped() bool { return r.ctx.Err() != nil }

func (r *run) closeQueue() {
	if r.queue.Close != nil {
		r.closeOnce.Do(r.queue.Close)
	}
}

// verdict returns why the finished run does not count, or nil.
func (r *run) verdict() error {
	if r.stopped() {
		return context.Cause(r.ctx)
	}
	var arrived Tally
	for i := range r.sinks {
		arrived = arrived.plus(r.sinks[i].seen)
	}
	return arrived.check(r.first, r.items)
}

func (r *run) clock() time.Duration { return time.Since(r.start) }

func (r *run) sampleMemory() {
	if r.queue.Stats != nil {
		r.peakBytes = max(r.peakBytes, r.queue.Stats().Bytes)
	}
}
