//go:build unix

package pools_test

import (
	"context"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

func cpuTime(t *testing.T) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		t.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func TestWaitingUsesNoCPU(t *testing.T) {
	const waiters, period = 8, time.Second
	empty, small, large := newPool[int](t, unbounded), newPool[int](t, 1), newPool[int](t, 1000)
	fill(t, small.NewProducer(), 0, 1)
	fill(t, large.NewProducer(), 0, 1000)
	all := []*pools.Pool[int]{empty, small, large}
	contexts := []context.Context{context.Background(), t.Context()}
	wait := testkit.Start(t, len(all)*waiters, func(i int) {
		pool, door, ctx := all[i/waiters], pooltest.Doors[i%2], contexts[i/2%2]
		var err error
		if pool == empty {
			_, err = pooltest.NewReceiver(pool, door).Get(ctx)
		} else {
			err = pooltest.NewSender(pool, door).Put(ctx, 0)
		}
		if err != pools.ErrClosed {
			t.Errorf("a wait ended with error %v", err)
		}
	})
	defer wait()
	for _, pool := range all {
		defer pool.Close()
		if !testkit.Eventually(t, func() bool { return pool.Stats().Waits >= waiters }) {
			t.Fatalf("only %d waits were counted", pool.Stats().Waits)
		}
	}
	// Earlier tests must leave the runtime nothing to do in the background.
	testkit.Gauge(testkit.Heap).Settled()
	debug.FreeOSMemory()
	before := cpuTime(t)
	time.Sleep(period)
	if used := cpuTime(t) - before; used > period/100 {
		t.Errorf("waiting for %v used %v of CPU", period, used)
	}
}

// What a process sets up on first use must not end up inside the bubble in which that happens.
func TestTheFirstPoolOfAProcessMayBeInABubble(t *testing.T) {
	if testing.Short() {
		t.Skip("an emulator may be unable to start a child")
	}
	output, err := testkit.InChild(t, func() {
		for range 2 {
			synctest.Test(t, func(t *testing.T) {
				const capacity = 4 * testkit.LongRun
				waitAndWake(t, newPool[int](t, capacity), capacity, func(uint64) { synctest.Wait() })
			})
		}
	}, "GORACE=atexit_sleep_ms=0")
	if err != nil || !strings.Contains(output, "PASS") {
		t.Errorf("%v\n%s", err, output)
	}
}
