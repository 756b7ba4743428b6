//go:build !purego

package asm

import "golang.org/x/sys/cpu"

var (
	hasCAS128 = cpu.X86.HasCX16
	hasCRC32C = cpu.X86.HasSSE42

	// Package cpu does not report PREFETCHW, but it came no later than ADX.
	hasPrefetchWrite = cpu.X86.HasADX
)

func instructions() Instructions {
	return Instructions{
		CAS128: "CMPXCHG16B", CRC32C: "CRC32", Fence: "MFENCE", Pause: "PAUSE", Prefetch: "PREFETCHT0", Cycles: "RDTSC",
	}
}
