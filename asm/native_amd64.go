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
		cas128: "CMPXCHG16B", crc32c: "CRC32", fence: "MFENCE", pause: "PAUSE", prefetch: "PREFETCHT0", cycles: "RDTSC",
	}
}
