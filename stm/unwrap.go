package stm

import (
	"unsafe"

	"github.com/shoal/shoal/internal/tl2"
)

// unwrap returns fn itself, as a function of the type that a Tx is defined as. A closure around it would cost each
// attempt a call, and each Retry a frame to unwind.
func unwrap(fn func(*Tx) error) func(*tl2.Tx) error {
	return *(*func(*tl2.Tx) error)(unsafe.Pointer(&fn))
}
