//go:build !purego && !android

package atomics

import (
	"errors"
	"os"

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

func membarrier() error {
	// This returns within microseconds, and losing the P meanwhile would cost more than the call.
	if _, _, errno := unix.RawSyscall(unix.SYS_MEMBARRIER, privateExpedited, 0, 0); errno != 0 {
		return os.NewSyscallError("membarrier", errno)
	}
	return nil
}
