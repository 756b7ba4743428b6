//go:build !purego

package pools_test

import (
	"context"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/salsa"
)

var sandboxedCalls = []uint32{unix.SYS_MEMBARRIER, unix.SYS_MBIND, unix.SYS_MOVE_PAGES, unix.SYS_GET_MEMPOLICY}

func inSandbox(t *testing.T, body func(), env ...string) {
	if testing.Short() {
		t.Skip("an emulator has no seccomp, and may be unable to start a child")
	}
	testkit.PassesInChild(t, body, env...)
}

// moveThrough passes enough items for every gear to shift if it can, and returns the heavy fences that it took.
func moveThrough(t *testing.T) (heavyFences uint64) {
	const producers, each = 2, 10 * testkit.LongRun
	for _, capacity := range []int{unbounded, 50_000} {
		pool := newPool[uint64](t, capacity)
		var ledger testkit.Ledger
		consumers := testkit.Start(t, 3, func(int) {
			var got []uint64
			for item := range pool.NewConsumer().All(context.Background()) {
				got = append(got, item)
			}
			ledger.Got(got...)
		})
		testkit.Together(t, producers, func(i int) {
			producer, ids := pool.NewProducer(), testkit.IDs(i*each, each)
			for _, id := range ids {
				if err := producer.Put(context.Background(), id); err != nil {
					t.Error(err)
				}
			}
			ledger.Put(ids...)
		})
		pool.Close()
		consumers()
		ledger.Check(t)
		heavyFences += pool.Stats().HeavyFences
	}
	return heavyFences
}

func TestRefusedSystemCallsChangeNoResult(t *testing.T) {
	for _, errno := range []unix.Errno{unix.ENOSYS, unix.EPERM} {
		t.Run(unix.ErrnoName(errno), func(t *testing.T) {
			inSandbox(t, func() {
				testkit.RefuseCalls(t, errno, sandboxedCalls...)
				if status, n := atomics.AwaitHeavyFence(), moveThrough(t); status.Ready || n != 0 {
					t.Errorf("the fence is %v, and %d heavy fences were counted", status, n)
				}
			})
		})
	}
}

func TestASandboxThatComesLateChangesNoResult(t *testing.T) {
	inSandbox(t, func() {
		atomics.AwaitHeavyFence()
		testkit.RefuseCalls(t, unix.EPERM, sandboxedCalls...)
		moveThrough(t)
	})
}

func TestDisabledSystemCallsAreNeverMade(t *testing.T) {
	inSandbox(t, func() {
		testkit.ForbidCalls(t, append(sandboxedCalls, unix.SYS_GETCPU)...)
		moveThrough(t)
		atomics.AwaitHeavyFence()
	}, "SHOAL_DISABLE=membarrier,numa")
}

// Registering for membarrier takes milliseconds in a process with many threads, and loading libnuma nearly one.
func TestTheFirstPoolWaitsForNoSlowSystemCall(t *testing.T) {
	inSandbox(t, func() {
		testkit.ForbidCalls(t, sandboxedCalls...)
		pool := youngPool[int](t, unbounded)
		if err := pool.TryPut(7); err != nil {
			t.Fatal(err)
		}
		if item, err := pool.TryGet(); item != 7 || err != nil {
			t.Errorf("got %d, %v", item, err)
		}
	})
}

func TestAnUnknownWordInTheSwitchIsAnError(t *testing.T) {
	inSandbox(t, func() {
		_, err := pools.New[int]()
		testkit.Mentions(t, err, "SHOAL_DISABLE", "membarier", "membarrier")
		_, err = salsa.New[int](salsa.Config{})
		testkit.Mentions(t, err, "SHOAL_DISABLE", "membarier")
	}, "SHOAL_DISABLE=numa,membarier")
}
