//go:build !purego

#include "textflag.h"

// func cas128(pair *uint64, old0, old1, new0, new1 uint64) (seen0, seen1 uint64)
TEXT ·cas128(SB), NOSPLIT, $0-56
	MOVD  pair+0(FP), R0
	MOVD  old0+8(FP), R2
	MOVD  old1+16(FP), R3
	MOVD  new0+24(FP), R4
	MOVD  new1+32(FP), R5
	MOVBU ·hasLSE(SB), R1
	CBZ   R1, exclusive

	// CASPAL (R2, R3), (R4, R5), (R0). The assembler knows only CASPD, which orders nothing.
	WORD $0x4862fc04
	MOVD R2, seen0+40(FP)
	MOVD R3, seen1+48(FP)
	RET

exclusive:
	// LDAXP reads the pair atomically only if the STLXP after it succeeds, so a mismatch stores back what it read.
	LDAXP (R0), (R6, R7)
	CMP   R2, R6
	CCMP  EQ, R3, R7, $0
	CSEL  EQ, R4, R6, R8
	CSEL  EQ, R5, R7, R9
	STLXP (R8, R9), (R0), R1
	CBNZW R1, exclusive
	MOVD  R6, seen0+40(FP)
	MOVD  R7, seen1+48(FP)
	RET

// func crc32c(crc uint32, word uint64) uint32
TEXT ·crc32c(SB), NOSPLIT, $0-20
	MOVWU   crc+0(FP), R0
	MOVD    word+8(FP), R1
	CRC32CX R1, R0
	MOVW    R0, ret+16(FP)
	RET

// func loadFence()
TEXT ·loadFence(SB), NOSPLIT, $0-0
	DMB $0x9 // ISHLD
	RET

// func storeFence()
TEXT ·storeFence(SB), NOSPLIT, $0-0
	DMB $0xa // ISHST
	RET

// func fullFence()
TEXT ·fullFence(SB), NOSPLIT, $0-0
	DMB $0xb // ISH
	RET

// func pause()
TEXT ·pause(SB), NOSPLIT, $0-0
	ISB $0xf // YIELD takes no time on cores without hardware threads, which is most of them
	RET

// func prefetch(p unsafe.Pointer, size uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVD p+0(FP), R0
	MOVD size+8(FP), R1

line:
	PRFM (R0), PLDL1KEEP
	ADD  $64, R0
	SUBS $64, R1
	BHI  line
	RET

// func prefetchWrite(p unsafe.Pointer, last uintptr)
TEXT ·prefetchWrite(SB), NOSPLIT, $0-16
	MOVD p+0(FP), R0
	MOVD last+8(FP), R1
	PRFM (R0), PSTL1KEEP
	ADD  R1, R0
	PRFM (R0), PSTL1KEEP
	RET

// func cycles() uint64
TEXT ·cycles(SB), NOSPLIT, $0-8
	MRS  CNTVCT_EL0, R0
	MOVD R0, ret+0(FP)
	RET
