//go:build !purego && !android

package atomics

import (
	"errors"
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/internal/disable"
)

// filterMembarrier makes the kernel answer membarrier with action, in every thread of this process and for good.
func filterMembarrier(t *testing.T, action uint32) {
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, // the call's number
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.SYS_MEMBARRIER, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: action},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		t.Skipf("no seccomp here: %v", err)
	}
	if _, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, unix.SECCOMP_FILTER_FLAG_TSYNC,
		uintptr(unsafe.Pointer(&program))); errno != 0 {
		t.Skipf("no seccomp here: %v", errno)
	}
}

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
			inChild(t, func(t *testing.T) {
				if c.late && !AwaitHeavyFence().Ready {
					t.Skip(AwaitHeavyFence())
				}
				filterMembarrier(t, unix.SECCOMP_RET_ERRNO|uint32(c.errno))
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
			inChild(t, func(t *testing.T) {
				filterMembarrier(t, unix.SECCOMP_RET_KILL_PROCESS)
				HeavyFenceReady()
				if status := AwaitHeavyFence(); status.Ready || !strings.Contains(status.String(), "SHOAL_DISABLE") {
					t.Errorf("using %v", status)
				}
				HeavyFence()
			}, "SHOAL_DISABLE="+list)
		})
	}
}
