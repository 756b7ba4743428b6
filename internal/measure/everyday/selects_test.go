package everyday

import (
	"context"
	"slices"
	"sync"
	"testing"
	"time"
)

// BenchmarkSelects measures consumers that also heed a clock. The rival is a channel in a select with a ticker.
//
//	go test -run '^$' -bench Selects -benchtime 5x ./internal/measure/everyday
func BenchmarkSelects(b *testing.B) { benchmark(b, slices.Concat(selects, paced)) }

const selectCapacity = 2048

var selects = []specialCase{
	{name: "FillBatch/4:1", size: 500_000, run: stream(4, inBatches)},
	{name: "256-TryGets/1:1", size: 500_000, run: stream(1, inBursts(256))},
	{name: "256-TryGets/4:1", size: 500_000, run: stream(4, inBursts(256))},
	{name: "1-TryGet/1:1", size: 500_000, run: stream(1, inBursts(1))},
	{name: "1-TryGet/4:1", size: 500_000, run: stream(4, inBursts(1))},
}

func inBatches(queue subject) tally { return inBatchesUntil(context.Background(), queue) }

func inBatchesUntil(ctx context.Context, queue subject) (got tally) {
	queue.batches(ctx, func(batch []int) {
		sum := got
		for _, item := range batch {
			sum = sum.with(item)
		}
		got = sum
	})
	return got
}

func inBursts(burst int) func(subject) tally {
	return func(queue subject) tally { return queue.selects(burst) }
}

// stream times one consumer, whose producers put as fast as they can.
func stream(producers int, consume func(subject) tally) func(testing.TB, kit, int) float64 {
	return func(tb testing.TB, k kit, n int) float64 {
		start, queue := time.Now(), k.open(selectCapacity)
		go func() {
			var running sync.WaitGroup
			for p := range producers {
				running.Go(func() { queue.produce(Cell{Producers: producers}.share(p, n)) })
			}
			running.Wait()
			queue.end()
		}()
		got := consume(queue)
		ns := nsEach(start, n)
		expectItems(tb, k, got, n)
		return ns
	}
}
