//go:build linux && cgo && !nolibnuma && !purego

package numa

import (
	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/numa/internal/libnuma"
)

func chooseBackend() *backend {
	if policyCallsAllowed() {
		if lib := libnuma.Load(); lib != nil {
			return &backend{lib, Libnuma}
		}
	}
	return &backend{kernel{}, Syscalls}
}

// policyCallsAllowed tries the calls that libnuma's constructor makes, because it may print when they are refused.
// Neither changes anything: no kernel has the mode that the second asks for.
func policyCallsAllowed() bool {
	const noSuchMode = 0xff
	_, _, get := unix.RawSyscall6(unix.SYS_GET_MEMPOLICY, 0, 0, 0, 0, 0, 0)
	_, _, set := unix.RawSyscall(unix.SYS_SET_MEMPOLICY, noSuchMode, 0, 0)
	return get == 0 && set == unix.EINVAL
}
