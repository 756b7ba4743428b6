package workload

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shoal/shoal/numa"
	"github.com/shoal/shoal/pools"
)

func TestEveryFormMovesEveryKindOfItem(t *testing.T) {
	forms := []Spec{
		{}, {NoHandles: true}, {Indirect: true}, {Cancellable: true, Capacity: 1}, {Batch: 7}, {Batch: 7, Capacity: 3},
		{Shape: RoundTrip, Capacity: 1}, {Shape: Alternate, Capacity: 1},
		{ProducerWork: 3, ConsumerWork: 5, Uneven: true},
	}
	for _, spec := range forms {
		spec.Producers = 3
		if spec.Shape != Alternate {
			spec.Consumers = 2
		}
		for _, spec.Kind = range []Kind{WordItems, PointerItems, WideItems} {
			for _, items := range []int{1, 200} { // fewer than the producers, and no multiple of them
				mustRun(t, spec, Channel(), items)
				mustRun(t, spec, Pool(), items)
				if !spec.Indirect {
					mustRun(t, spec, Fifo(), items)
				}
			}
		}
	}
}

func TestFamilyMakesBareAndPooledContenders(t *testing.T) {
	family := Family[listConfig[uint64]]{Word: openList[uint64]}
	both := family.Both("list", listConfig[uint64]{})
	if both[0].Name != "list" || both[1].Name != "list-over" {
		t.Fatalf("the names are %q and %q", both[0].Name, both[1].Name)
	}
	mustRun(t, Spec{Producers: 2, Consumers: 3}, both[0], 3*stride)
	bounded := Spec{Producers: 2, Consumers: 3, Capacity: 4}
	mustRun(t, bounded, both[1], 100)
	if _, err := Run(t.Context(), bounded, both[0], 100); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("a bare bag with a capacity: got %v, want ErrUnsupported", err)
	}
}

func TestBadWorkloadsAreRefused(t *testing.T) {
	for mention, spec := range map[string]Spec{
		"0 producers":        {Consumers: 1},
		"0 consumers":        {Producers: 1},
		"1 consumers":        {Producers: 1, Consumers: 1, Shape: Alternate},
		"capacity -1":        {Producers: 1, Consumers: 1, Capacity: -1},
		"goroutines to bind": {Producers: maxBound, Consumers: 1, Bind: BindCPU},
		`binding "socket"`:   {Producers: 1, Consumers: 1, Bind: "socket"},
		"batches are":        {Producers: 1, Consumers: 1, Batch: 2, Stall: true},
		"function values":    {Producers: 1, Consumers: 1, Shape: RoundTrip, Indirect: true},
		"measure of order":   {Producers: 1, Shape: Alternate, Backlog: 1},
	} {
		if _, err := Run(t.Context(), spec, Channel(), 1); err == nil || !strings.Contains(err.Error(), mention) {
			t.Errorf("%s: got %v, want an error with %q", spec.Name(), err, mention)
		}
	}
}

func TestFailuresEndTheRun(t *testing.T) {
	broken := errors.New("broken")
	unopenable := Channel()
	unopenable.Open = func(context.Context, Spec) (Queue, error) { return Queue{}, broken }
	for name, contender := range map[string]Contender{
		"Open":    unopenable,
		"Produce": altered(Pool(), func(q *Queue) { q.Produce = func(*Source) error { return broken } }),
		"Consume": altered(Pool(), func(q *Queue) { q.Consume = func(*Sink) error { return broken } }),
	} {
		spec := Spec{Producers: 2, Consumers: 2, Capacity: 1, Backlog: 100}
		if _, err := Run(t.Context(), spec, contender, 100); !errors.Is(err, broken) {
			t.Errorf("Run with a failing %s: got %v", name, err)
		}
		if _, err := RankError(t.Context(), spec, contender, 0); !errors.Is(err, broken) {
			t.Errorf("RankError with a failing %s: got %v", name, err)
		}
	}
}

func TestInterruptEndsTheRun(t *testing.T) {
	for _, spec := range []Spec{{}, {Capacity: 1}, {Interval: time.Millisecond}, {Shape: RoundTrip}, {Batch: 4}} {
		spec.Producers, spec.Consumers = 1, 1
		ctx, interrupt := context.WithCancel(t.Context())
		var sent uintptr
		contender := altered(Channel(), func(q *Queue) {
			produce, exchange := q.Produce, q.Exchange
			interrupted := func(src *Source, loop func() error) error {
				src.More() // the producer is under way
				interrupt()
				defer func() { sent = src.next - src.run.first }()
				return loop()
			}
			q.Produce = func(src *Source) error { return interrupted(src, func() error { return produce(src) }) }
			q.Exchange = func(src *Source, sink *Sink) error {
				return interrupted(src, func() error { return exchange(src, sink) })
			}
		})
		if _, err := Run(ctx, spec, contender, 10*stride); !errors.Is(err, context.Canceled) || sent > stride {
			t.Errorf("%s: got %v after %d items", spec.Name(), err, sent)
		}
	}
}

func TestClockCoversMakingTheQueueAndStalls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slowToMake := altered(Channel(), func(*Queue) { time.Sleep(time.Second) })
		spec := Spec{Producers: 1, Consumers: 1, Stall: true}
		got := mustRun(t, spec, slowToMake, 5*stallEvery/2).elapsed().Round(time.Microsecond)
		if want := time.Second + 2*stallTime; got != want {
			t.Errorf("the run took %v, want %v", got, want)
		}
	})
}

func TestIntervalPacesItemsAndMeasuresTheirDelay(t *testing.T) {
	const items, interval, held = 20, 100 * time.Microsecond, 2 * time.Millisecond
	spec := Spec{Producers: 1, Consumers: 1, Interval: interval}
	if got := mustRun(t, spec, Channel(), items).elapsed(); got < (items-1)*interval {
		t.Errorf("%d items took only %v", items, got)
	}

	late := altered(Channel(), func(q *Queue) {
		consume := q.Consume
		q.Consume = func(sink *Sink) error {
			for sink.run.producing.Load() > 0 {
				runtime.Gosched()
			}
			time.Sleep(held)
			return consume(sink)
		}
	})
	result := mustRun(t, spec, late, items)
	if d := result.Delay; d.Median < float64(held) || d.Max > float64(result.elapsed()) {
		t.Errorf("items held back for %v in a run of %v had delays of %+v ns", held, result.elapsed(), *d)
	}
}

func TestWorkIsDoneOncePerItem(t *testing.T) {
	spec := Spec{Producers: 1, Consumers: 1, ProducerWork: 3, ConsumerWork: 5}
	r := newRun(t.Context(), spec, listOf(listConfig[uint64]{}), 50)
	defer r.stop(nil)
	if _, err := r.measure(); err != nil {
		t.Fatal(err)
	}
	for rounds, got := range map[int]labour{3: r.sources[0].work, 5: r.sinks[0].work} {
		want := labour{rounds: rounds}
		for range 50 {
			want.do()
		}
		if got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

var escaped atomic.Pointer[Wide]

func TestAllocationsAndEventsAreCounted(t *testing.T) {
	const items = 20_000
	for _, kind := range []Kind{WordItems, PointerItems, WideItems} {
		if got := mustRun(t, Spec{Producers: 1, Consumers: 1, Kind: kind}, Channel(), items).AllocsPerItem; got > 0.01 {
			t.Errorf("kind %d: the engine allocates %v times per item", kind, got)
		}
	}

	wasteful := altered(Channel(), func(q *Queue) {
		produce := q.Produce
		q.Produce = func(src *Source) error {
			for range items {
				escaped.Store(new(Wide))
			}
			return produce(src)
		}
		q.Stats = func() pools.Stats { return pools.Stats{Steals: 20, HeavyFences: 40, Waits: 60, Bytes: 7} }
	})
	got := mustRun(t, oneToOne, wasteful, items)
	if got.AllocsPerItem < 1 || got.AllocBytesPerItem < 64 || *got.Events != (Events{1, 2, 3, 7}) {
		t.Errorf("got %+v with %+v", got, *got.Events)
	}
}

func TestBinding(t *testing.T) {
	mustRun(t, Spec{Producers: 2, Consumers: 3, Bind: BindNode}, Channel(), 100)
	_, err := Run(t.Context(), Spec{Producers: 2, Consumers: 3, Bind: BindCPU}, Channel(), 100)
	if unsupported := numa.Backend() == numa.OneNode; errors.Is(err, errors.ErrUnsupported) != unsupported ||
		!unsupported && err != nil {
		t.Errorf("binding to CPUs with the back end %q: %v", numa.Backend(), err)
	}
}

func TestBindingDealsOutOnlyUsablePlaces(t *testing.T) {
	var bound int
	p := places{list: func() []int { return []int{0, 2, 5} }, bindTo: func(place int) (func(), error) {
		if place == 2 {
			return nil, errors.New("outside the cpuset")
		}
		bound = place
		return func() {}, nil
	}}
	for seat, want := range []int{0, 5, 0} {
		if _, err := p.bind(seat); err != nil || bound != want {
			t.Errorf("seat %d: bound to %d with error %v, want %d", seat, bound, err, want)
		}
	}
}
