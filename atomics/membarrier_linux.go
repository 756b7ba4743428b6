//go:build !purego && !android

package atomics

import (
	"errors"
	"os"
	"time"
	_ "unsafe" // for go:linkname

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/internal/disable"
)

// Commands of membarrier(2), since Linux 4.14.
const (
	privateExpedited         = 1 << 3
	registerPrivateExpedited = 1 << 4
)

func registerMembarrier() error {
	if disable.Membarrier() {
		return errors.New("membarrier is turned off by SHOAL_DISABLE")
	}
	// This sleeps for a grace period of the kernel, so the scheduler is told and can hand the P on.
	if _, _, errno := unix.Syscall(unix.SYS_MEMBARRIER, registerPrivateExpedited, 0, 0); errno != 0 {
		return os.NewSyscallError("membarrier", errno)
	}
	return nil
}

func membarrier() (took time.Duration, err error) {
	// This returns within microseconds, or is soon given up, and losing the P meanwhile would cost more than the call.
	// The wait for a P would also be timed as the fence's.
	start := nanotime()
	if _, _, errno := unix.RawSyscall(unix.SYS_MEMBARRIER, privateExpedited, 0, 0); errno != 0 {
		return 0, os.NewSyscallError("membarrier", errno)
	}
	return time.Duration(nanotime() - start), nil
}

// nanotime is the real clock, also in a synctest bubble.
//
//go:linkname nanotime runtime.nanotime
func nanotime() int64
