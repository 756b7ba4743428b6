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
		cas128: "LDAXP/STLXP", crc32c: "CRC32CX", fence: "DMB", pause: "ISB", prefetch: "PRFM", cycles: "CNTVCT_EL0",
	}
	if hasLSE {
		in.cas128 = "CASPAL"
	}
	return in
}
