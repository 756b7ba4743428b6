//go:build !purego

package asm

import "golang.org/x/sys/cpu"

// Every arm64 processor has the exclusive pair instructions.
const hasCAS128 = true

var (
	hasLSE    = cpu.ARM64.HasATOMICS // read by cas128
	hasCRC32C = cpu.ARM64.HasCRC32
)

const hasPrefetchWrite = true

func instructions() Instructions {
	in := Instructions{
		CAS128: "LDAXP/STLXP", CRC32C: "CRC32CX", Fence: "DMB", Pause: "ISB", Prefetch: "PRFM", Cycles: "CNTVCT_EL0",
	}
	if hasLSE {
		in.CAS128 = "CASPAL"
	}
	return in
}
