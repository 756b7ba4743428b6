package numa

import (
	"math/bits"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

const wordBytes = bits.UintSize / 8

// kernel is the back end that makes the system calls itself.
type kernel struct{}

func (kernel) Mbind(start, length uintptr, mode int, nodes []uint) error {
	// The kernel reads one bit fewer than it is told to.
	_, _, errno := unix.Syscall6(unix.SYS_MBIND, start, length, uintptr(mode),
		uintptr(unsafe.Pointer(&nodes[0])), uintptr(len(nodes)*bits.UintSize+1), 0)
	return failure(errno)
}

func (kernel) MovePages(pages []uintptr, nodes, status []int32, flags int) error {
	_, _, errno := unix.Syscall6(unix.SYS_MOVE_PAGES, 0, uintptr(len(pages)), uintptr(unsafe.Pointer(&pages[0])),
		uintptr(unsafe.Pointer(unsafe.SliceData(nodes))), uintptr(unsafe.Pointer(&status[0])), uintptr(flags))
	return failure(errno)
}

func (kernel) SetAffinity(cpus []uint) error {
	_, _, errno := unix.Syscall(unix.SYS_SCHED_SETAFFINITY, 0, uintptr(len(cpus)*wordBytes),
		uintptr(unsafe.Pointer(&cpus[0])))
	return failure(errno)
}

// affinity returns the mask of the CPUs that this thread may run on.
func affinity() ([]uint, error) {
	const maxCPUs = 8192 // the most that Linux can be built for; unix.CPUSet ends at 1,024
	cpus := make([]uint, maxCPUs/bits.UintSize)
	_, _, errno := unix.RawSyscall(unix.SYS_SCHED_GETAFFINITY, 0, uintptr(len(cpus)*wordBytes),
		uintptr(unsafe.Pointer(&cpus[0])))
	return cpus, os.NewSyscallError("sched_getaffinity", failure(errno))
}

func failure(errno unix.Errno) error {
	if errno != 0 {
		return errno
	}
	return nil
}
