//go:build !(amd64 || arm64) || purego

package asm

import "unsafe"

const (
	hasCAS128        = false
	hasCRC32C        = false
	hasPrefetchWrite = false
)

func instructions() Instructions {
	return Instructions{fence: pureGo, pause: pureGo, prefetch: pureGo, cycles: pureGo}
}

func cas128(_ *uint64, _, _, _, _ uint64) (_, _ uint64) { panic("asm: no 128-bit instruction") }

func crc32c(crc uint32, word uint64) uint32 { return crc32cGo(crc, word) }

func loadFence() { fenceGo() }

func storeFence() { fenceGo() }

func fullFence() { fenceGo() }

func pause() { pauseGo() }

func prefetch(p unsafe.Pointer, _ uintptr) { prefetchGo(p) }

func prefetchWrite(p unsafe.Pointer, _ uintptr) { prefetchGo(p) }

func cycles() uint64 { return cyclesGo() }
