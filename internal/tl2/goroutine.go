package tl2

import (
	"bytes"
	"runtime"
)

// goroutineName returns a name that no other goroutine has. It takes microseconds, since only a stack trace tells.
func goroutineName() string {
	var trace [len("goroutine 18446744073709551615 ")]byte
	_, rest, _ := bytes.Cut(trace[:runtime.Stack(trace[:], false)], []byte(" "))
	number, _, _ := bytes.Cut(rest, []byte(" "))
	return string(number)
}
