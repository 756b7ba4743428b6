//go:build !purego && !android

package atomics

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/internal/disable"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMembarrierIsUsedWhereTheKernelOffersIt(t *testing.T) {
	if disable.Membarrier() {
		t.Skip("turned off by SHOAL_DISABLE")
	}
	commands, _, errno := unix.Syscall(unix.SYS_MEMBARRIER, 0, 0, 0)
	offered := errno == 0 && commands&privateExpedited != 0
	h := heavyFence{register: registerMembarrier, interrupt: membarrier}
	status, usual := h.await(), time.Duration(0)
	if offered {
		usual = medianMembarrier()
	}
	// Near the limit either answer is right.
	mustUse, mustNotUse := offered && usual < slowTrial/10, !offered || usual > 3*slowTrial
	if status.Ready && mustNotUse || !status.Ready && mustUse || stopsWorld(h.fence) == status.Ready {
		t.Errorf("using %v, but the kernel offers commands %#x (errno %d), and a call takes %v", status, commands, errno, usual)
	}
	t.Logf("using %v; a call takes %v", status, usual)
}

func medianMembarrier() time.Duration {
	times := make([]time.Duration, 21)
	for i := range times {
		start := time.Now()
		_, _ = membarrier()
		times[i] = time.Since(start)
	}
	slices.Sort(times)
	return times[len(times)/2]
}

func TestMembarrierIsTimedInASynctestBubble(t *testing.T) {
	if status := AwaitHeavyFence(); !status.Ready {
		t.Skip(status)
	}
	synctest.Test(t, func(t *testing.T) {
		var total time.Duration
		for range 100 {
			took, _ := membarrier()
			total += took
		}
		if total <= 0 {
			t.Errorf("100 calls took %v", total)
		}
	})
}

func TestSeccompRefusesMembarrier(t *testing.T) {
	for name, c := range map[string]struct {
		errno unix.Errno
		late  bool
	}{
		"ENOSYS":                   {errno: unix.ENOSYS},
		"EPERM":                    {errno: unix.EPERM},
		"EPERM_after_registration": {errno: unix.EPERM, late: true},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.PassesInChild(t, func() {
				if c.late && !AwaitHeavyFence().Ready {
					t.Skip(AwaitHeavyFence())
				}
				testkit.RefuseCalls(t, c.errno, unix.SYS_MEMBARRIER)
				if !stopsWorld(HeavyFence) {
					t.Error("the fence ordered nothing")
				}
				if status := AwaitHeavyFence(); HeavyFenceReady() || !errors.Is(status.Reason, c.errno) {
					t.Errorf("using %v", status)
				}
			}, "SHOAL_DISABLE=")
		})
	}
}

func TestDisabledMembarrierIsNeverCalled(t *testing.T) {
	for _, list := range []string{"membarrier", "typo"} {
		t.Run(list, func(t *testing.T) {
			testkit.PassesInChild(t, func() {
				testkit.ForbidCalls(t, unix.SYS_MEMBARRIER)
				HeavyFenceReady()
				if status := AwaitHeavyFence(); status.Ready || !strings.Contains(status.String(), "SHOAL_DISABLE") {
					t.Errorf("using %v", status)
				}
				HeavyFence()
			}, "SHOAL_DISABLE="+list)
		})
	}
}
