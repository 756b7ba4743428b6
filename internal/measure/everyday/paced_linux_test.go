package everyday

import (
	"context"
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// The paced cases put 100,000 evenly spaced items a second, which are taken in batches.
var paced = []specialCase{
	{name: "paced/CPU", size: 20 * batchSize, run: pacedCPU},
	{name: "paced/wake-ups", size: 10 * batchSize, run: pacedWakeUps, unit: "wakes"},
}

func pacedCPU(tb testing.TB, k kit, n int) float64 { return pace(context.Background(), tb, k, n) }

// pace returns the CPU time per item, beyond the pacing: the time inside the puts, and all that other threads
// used. The caller is the producer, and spins between items on a thread of its own.
func pace(ctx context.Context, tb testing.TB, k kit, n int) float64 {
	const interval = 10 * time.Microsecond
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	otherThreads := func() time.Duration {
		return cpuTime(tb, unix.CLOCK_PROCESS_CPUTIME_ID) - cpuTime(tb, unix.CLOCK_THREAD_CPUTIME_ID)
	}
	queue, got := k.open(selectCapacity), make(chan tally)
	go func() { got <- inBatchesUntil(ctx, queue) }()

	used, due := -otherThreads(), time.Now()
	for i := range uint(n) {
		due = due.Add(interval)
		spinUntil(due)
		start := time.Now()
		queue.produce(i, i+1)
		if used += time.Since(start); start.Sub(due) > interval {
			due = start // a producer that lost its core must not catch up in a burst
		}
	}
	queue.end()
	arrived := <-got
	used += otherThreads()
	expectItems(tb, k, arrived, n)
	return float64(used) / float64(n)
}

func cpuTime(tb testing.TB, clock int32) time.Duration {
	var now unix.Timespec
	if err := unix.ClockGettime(clock, &now); err != nil {
		tb.Fatal(err)
	}
	return time.Duration(now.Nano())
}

// pacedWakeUps returns how often a goroutine slept for each full batch, by the runtime's profile of blocking.
func pacedWakeUps(tb testing.TB, k kit, n int) float64 {
	runtime.SetBlockProfileRate(1)
	defer runtime.SetBlockProfileRate(0)
	before := sleeps()
	pace(tb.Context(), tb, k, n) // the profile misses a sleep that nothing can cancel
	return float64(sleeps()-before) * batchSize / float64(n)
}

func sleeps() (count int64) {
	var records []runtime.BlockProfileRecord
	n, complete := runtime.BlockProfile(nil)
	for !complete {
		records = make([]runtime.BlockProfileRecord, 2*n)
		n, complete = runtime.BlockProfile(records)
	}
	for _, record := range records[:n] {
		count += record.Count
	}
	return count
}
