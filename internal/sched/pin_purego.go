//go:build purego && !shoalsim

package sched

import (
	"sync"
	"sync/atomic"
)

// CanPin reports whether Pin really keeps other goroutines off the P.
const CanPin = false

// A sync.Pool mostly gives a P back what that P put in, so a number kept there can stand for the P.
var (
	issued  atomic.Uint32
	numbers = sync.Pool{New: func() any {
		number := int(issued.Add(1) % uint32(Procs()))
		return &number
	}}
)

// Pin returns a number that goroutines on one P tend to share. It is only a hint, and excludes nobody.
func Pin() int {
	n, _ := numbers.Get().(*int)
	numbers.Put(n)
	return *n
}

// Unpin undoes Pin.
func Unpin() {}
