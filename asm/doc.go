// Package asm offers processor instructions that Go does not: a 128-bit compare-and-swap, CRC32C of a word, fences,
// pause, prefetch and the cycle counter.
//
// They are written in assembly for amd64 and arm64. Each has a twin in pure Go, which serves every other
// architecture, builds with the purego tag, and processors that lack the instruction. The choice is made once, when
// the program starts, and [InUse] reports it. No call ever raises SIGILL.
//
// Assembly is never inlined, so each function costs a call. The race detector does not see the fences. For words
// and pointers that goroutines share, use package atomics.
//
// # Feature detection
//
// Features come from golang.org/x/sys/cpu. github.com/klauspost/cpuid/v2 reports the same ones, but its import
// also surveys caches and topology, and under a hypervisor each of those queries is a trap that every program would
// pay for at start. github.com/intel-go/cpuid is not used because it is unmaintained and x86-only, and reports
// nothing that is needed here and missing from the other two.
package asm
