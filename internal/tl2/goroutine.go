package tl2

import (
	"bytes"
	"runtime"
)

// identify returns a name that no other goroutine has, and that of its synctest bubble, which is empty outside one.
// It takes microseconds, since only a stack trace tells: "goroutine 7 [running, synctest bubble 1]:".
func identify() (goroutine, bubble string) {
	var trace [128]byte // enough for two 64-bit numbers and "locked to thread"
	header, _, _ := bytes.Cut(trace[:runtime.Stack(trace[:], false)], []byte("\n"))
	return numberAfter(header, "goroutine "), numberAfter(header, "synctest bubble ")
}

func numberAfter(text []byte, label string) string {
	_, rest, _ := bytes.Cut(text, []byte(label))
	return string(rest[:len(rest)-len(bytes.TrimLeft(rest, "0123456789"))])
}
