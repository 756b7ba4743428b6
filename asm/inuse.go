package asm

import "fmt"

// pureGo stands in Instructions for an operation that its twin serves.
const pureGo = "Go"

// Instructions names the instruction behind each operation, or holds "Go" where the pure-Go twin serves.
type Instructions struct {
	CAS128   string
	CRC32C   string
	Fence    string // of FullFence
	Pause    string
	Prefetch string
	Cycles   string
}

// InUse returns the instructions that were chosen for this build and this processor.
func InUse() Instructions {
	in := instructions()
	if !LockFree128() {
		in.CAS128 = pureGo
	}
	if !hasCRC32C {
		in.CRC32C = pureGo
	}
	return in
}

// String returns the instructions on one line.
func (in Instructions) String() string {
	return fmt.Sprintf("cas128=%s crc32c=%s fence=%s pause=%s prefetch=%s cycles=%s",
		in.CAS128, in.CRC32C, in.Fence, in.Pause, in.Prefetch, in.Cycles)
}
