package everyday

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shoal/shoal/pools/work"
)

// BenchmarkCosts measures what is not a stream:
//
//	go test -run '^$' -bench Costs -benchtime 5x ./internal/measure/everyday
func BenchmarkCosts(b *testing.B) { benchmark(b, costs) }

var costs = []specialCase{
	{name: "full/new", size: 500_000, run: refusals(openNew, true)},
	{name: "full/warm", size: 500_000, run: refusals(openWarm, true)},
	{name: "empty/new", size: 500_000, run: refusals(openNew, false)},
	{name: "empty/warm", size: 500_000, run: refusals(openWarm, false)},
	{name: "request/time", size: 5000, run: requestTime, kits: requestKits},
	{name: "request/memory", size: 500, run: requestBytes, kits: requestKits, unit: "B"},
	{name: "32KiB/time", size: 5000, run: func(tb testing.TB, k kit, n int) float64 {
		ns, _ := largeItems(tb, k, n)
		return ns
	}},
	{name: "32KiB/memory", size: 2000, unit: "B", run: func(tb testing.TB, k kit, n int) float64 {
		_, bytes := largeItems(tb, k, n)
		return bytes
	}},
	{name: "quiet-producer", size: 10, run: quietProducer},
}

func openNew(_ testing.TB, k kit, capacity int) subject { return k.open(capacity) }

// refusals times TryPut on a queue that stays full, or TryGet on one that stays empty.
func refusals(open func(testing.TB, kit, int) subject, full bool) func(testing.TB, kit, int) float64 {
	const capacity = 1024
	return func(tb testing.TB, k kit, calls int) float64 {
		queue := open(tb, k, capacity)
		try := queue.tryGets
		if full {
			queue.produce(0, capacity)
			try = queue.tryPuts
		}
		start := time.Now()
		if refused := try(calls); refused != calls {
			tb.Fatalf("%s refused %d of %d calls", k.name, refused, calls)
		}
		return nsEach(start, calls)
	}
}

var requestKits = append(slices.Clone(kits), kit{name: "work", request: func() tally {
	var got total
	roots := slices.Values(numbers[:requestItems])
	_ = work.Run(context.Background(), roots, func(_ *work.Worker[int], item int) error { // a failure spoils the tally
		got.add(tally{}.with(item))
		return nil
	}, work.WithWorkers(requestWorkers))
	return got.tally
}})

func requestTime(tb testing.TB, k kit, requests int) float64 {
	start, want := time.Now(), tallyOf(requestItems)
	for range requests {
		if got := k.request(); got != want {
			expectItems(tb, k, got, requestItems)
		}
	}
	return nsEach(start, requests)
}

func requestBytes(tb testing.TB, k kit, requests int) float64 {
	before := memory().TotalAlloc
	requestTime(tb, k, requests)
	return float64(memory().TotalAlloc-before) / float64(requests)
}

func memory() (stats runtime.MemStats) {
	runtime.ReadMemStats(&stats)
	return stats
}

// largeItems has one producer feed many consumers, who mostly wait. It returns the time per item, and the heap and
// stacks per consumer when all items have arrived. The clock starts before the consumers do.
func largeItems(tb testing.TB, k kit, n int) (ns, bytes float64) {
	const consumers = 200
	inUse := func() float64 {
		runtime.GC()
		stats := memory()
		return float64(stats.HeapAlloc + stats.StackInuse)
	}
	runtime.GC() // with the next one, this empties what an earlier turn left in a sync.Pool
	before, start := inUse(), time.Now()
	produce, consume, end := k.large(consumers)
	var running, arriving sync.WaitGroup
	var got total
	arriving.Add(n)
	for range consumers {
		running.Go(func() {
			consume(func(mark int) {
				got.add(tally{}.with(mark))
				arriving.Done()
			})
		})
	}
	produce(n)
	arriving.Wait()
	ns, bytes = nsEach(start, n), (inUse()-before)/consumers
	end()
	running.Wait()
	expectItems(tb, k, got.tally, n)
	return ns, bytes
}

// quietProducer has one producer keep a queue full for a slow consumer, while another puts an item now and then. It
// returns the mean time from the start of such a put to the item's get.
func quietProducer(tb testing.TB, k kit, n int) float64 {
	const capacity, workPerItem, interval, flood = 256, 200 * time.Microsecond, 10 * time.Millisecond, -1
	queue, began := openWarm(tb, k, capacity), make([]time.Time, n)
	var producers sync.WaitGroup
	var done atomic.Bool
	flooded := 0
	producers.Go(func() {
		put, release := queue.producer()
		defer release()
		for ; !done.Load(); flooded++ {
			put(flood)
		}
	})
	producers.Go(func() {
		put, release := queue.producer()
		defer release()
		for i := range n {
			time.Sleep(interval)
			began[i] = time.Now()
			put(i)
		}
	})
	go func() {
		producers.Wait()
		queue.end()
	}()

	get, release := queue.consumer()
	defer release()
	var got tally
	var waited time.Duration
	drained := 0
	for item, ok := get(); ok; item, ok = get() {
		if item == flood {
			drained++
		} else {
			got, waited = got.with(item), waited+time.Since(began[item])
			done.Store(got.count >= uint64(n))
		}
		if !done.Load() {
			spinUntil(time.Now().Add(workPerItem))
		}
	}
	if expectItems(tb, k, got, n); drained != flooded {
		tb.Fatalf("%s: %d of the flood's %d items arrived", k.name, drained, flooded)
	}
	return float64(waited) / float64(n)
}
