package testkit

import (
	"runtime"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// RefuseCalls makes the given system calls fail with errno, as a container does. That holds for every thread and for
// good, so call it in a child process. Where there is no seccomp, the test is skipped.
func RefuseCalls(t testing.TB, errno unix.Errno, calls ...uint32) {
	installFilter(t, unix.SECCOMP_RET_ERRNO|uint32(errno), calls)
}

// ForbidCalls is RefuseCalls, but the calls kill the process.
func ForbidCalls(t testing.TB, calls ...uint32) {
	installFilter(t, unix.SECCOMP_RET_KILL_PROCESS, calls)
}

func installFilter(t testing.TB, action uint32, calls []uint32) {
	filter := []unix.SockFilter{{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}} // loads the call's number
	for _, call := range calls {
		filter = append(filter,
			unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: call, Jf: 1},
			unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: action})
	}
	filter = append(filter, unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW})

	runtime.LockOSThread() // giving up privileges counts for one thread
	defer runtime.UnlockOSThread()
	err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)
	if err == nil {
		program := &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
		_, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, unix.SECCOMP_FILTER_FLAG_TSYNC,
			uintptr(unsafe.Pointer(program)))
		if errno == 0 {
			return
		}
		err = errno
	}
	t.Skip("cannot install a seccomp filter:", err)
}
