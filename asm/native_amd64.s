//go:build !purego

#include "textflag.h"

// func cas128(pair *uint64, old0, old1, new0, new1 uint64) (seen0, seen1 uint64)
TEXT ·cas128(SB), NOSPLIT, $0-56
	MOVQ pair+0(FP), DI
	MOVQ old0+8(FP), AX
	MOVQ old1+16(FP), DX
	MOVQ new0+24(FP), BX
	MOVQ new1+32(FP), CX
	LOCK
	CMPXCHG16B (DI)
	MOVQ AX, seen0+40(FP)
	MOVQ DX, seen1+48(FP)
	RET

// func crc32c(crc uint32, word uint64) uint32
TEXT ·crc32c(SB), NOSPLIT, $0-20
	MOVL   crc+0(FP), AX
	CRC32Q word+8(FP), AX
	MOVL   AX, ret+16(FP)
	RET

// func loadFence()
TEXT ·loadFence(SB), NOSPLIT, $0-0
	LFENCE
	RET

// func storeFence()
TEXT ·storeFence(SB), NOSPLIT, $0-0
	SFENCE
	RET

// func fullFence()
TEXT ·fullFence(SB), NOSPLIT, $0-0
	MFENCE
	RET

// func pause()
TEXT ·pause(SB), NOSPLIT, $0-0
	PAUSE
	RET

// func prefetch(p unsafe.Pointer, size uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), AX
	MOVQ size+8(FP), CX

line:
	PREFETCHT0 (AX)
	ADDQ       $64, AX
	SUBQ       $64, CX
	JHI        line
	RET

// func prefetchWrite(p unsafe.Pointer, last uintptr)
TEXT ·prefetchWrite(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), AX
	BYTE $0x0f; BYTE $0x0d; BYTE $0x08 // PREFETCHW (AX), which the assembler lacks
	ADDQ last+8(FP), AX
	BYTE $0x0f; BYTE $0x0d; BYTE $0x08
	RET

// func cycles() uint64
TEXT ·cycles(SB), NOSPLIT, $0-8
	RDTSC
	SHLQ $32, DX
	ORQ  DX, AX
	MOVQ AX, ret+0(FP)
	RET
