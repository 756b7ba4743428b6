package asm

import "fmt"

// pureGo stands in Instructions for an operation that its twin serves.
const pureGo = "Go"

// Instructions says which instruction is behind each operation. It is for people to read, in logs and reports.
type Instructions struct {
	cas128   string
	crc32c   string
	fence    string // of FullFence
	pause    string
	prefetch string
	cycles   string
}

// InUse returns the instructions that were chosen for this build and this processor.
func InUse() Instructions {
	in := instructions()
	if !LockFree128() {
		in.cas128 = pureGo
	}
	if !hasCRC32C {
		in.crc32c = pureGo
	}
	return in
}

// String names the instructions on one line, with "Go" where the pure-Go twin serves. The format may change.
func (in Instructions) String() string {
	return fmt.Sprintf("cas128=%s crc32c=%s fence=%s pause=%s prefetch=%s cycles=%s",
		in.cas128, in.crc32c, in.fence, in.pause, in.prefetch, in.cycles)
}
