//go:build !purego && !android

package atomics

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/internal/disable"
	"github.com/shoal/shoal/internal/verify/seccomp"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMembarrierIsUsedWhereTheKernelOffersIt(t *testing.T) {
	if disable.Membarrier() {
		t.Skip("turned off by SHOAL_DISABLE")
	}
	commands, _, errno := unix.Syscall(unix.SYS_MEMBARRIER, 0, 0, 0)
	offered := errno == 0 && commands&privateExpedited != 0
	if status := AwaitHeavyFence(); status.Ready != offered || stopsWorld(HeavyFence) == offered {
		t.Errorf("using %v, but the kernel offers commands %#x (errno %d)", status, commands, errno)
	}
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
				seccomp.Refuse(t, c.errno, unix.SYS_MEMBARRIER)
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
				seccomp.Forbid(t, unix.SYS_MEMBARRIER)
				HeavyFenceReady()
				if status := AwaitHeavyFence(); status.Ready || !strings.Contains(status.String(), "SHOAL_DISABLE") {
					t.Errorf("using %v", status)
				}
				HeavyFence()
			}, "SHOAL_DISABLE="+list)
		})
	}
}
