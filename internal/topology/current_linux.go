package topology

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const supported = true

// currentNode returns -1 if the kernel will not say.
func currentNode() int {
	var node uint32
	if _, _, errno := unix.RawSyscall(unix.SYS_GETCPU, 0, uintptr(unsafe.Pointer(&node)), 0); errno != 0 {
		return -1
	}
	return int(node)
}
