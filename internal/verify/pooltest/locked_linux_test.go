package pooltest_test

import (
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/arena"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools/salsa"
)

// After mlockall(MCL_FUTURE), the kernel backs all of a new mapping at once.
func TestAProcessThatLocksItsMemoryGrowsByWhatItUses(t *testing.T) {
	const items, heapStep = 5000, 4 << 20 // the runtime maps its heap in such steps
	if testing.Short() || testkit.Race {
		t.Skip("an emulator or the race detector would lock its own memory too")
	}
	testkit.PassesInChild(t, func() {
		var limit unix.Rlimit
		if err := unix.Getrlimit(unix.RLIMIT_MEMLOCK, &limit); err != nil || limit.Cur < 1<<30 && unix.Geteuid() != 0 {
			t.Skip("the process may not lock enough memory for the Go runtime")
		}
		peak := testkit.NewPeak()
		if err := unix.Mlockall(unix.MCL_FUTURE); err != nil {
			t.Skip(err)
		}
		threads, _ := runtime.ThreadCreateProfile(nil)
		inBoth(t, 0, func(_ *testing.T, create func() queue[int]) { fill(create(), 1, items) })
		must(salsa.New[int](salsa.Config{})).NewProducer().PutBatch(make([]int, items))
		must(arena.New[int](items)).Alloc(0)
		grown := peak.Look()
		now, _ := runtime.ThreadCreateProfile(nil)
		const stack = 8 << 20 // of a thread that the C library starts
		if grown -= int64(now-threads) * stack; grown > 2*heapStep {
			t.Errorf("resident memory grew by %d MiB", grown>>20)
		}
	})
}
