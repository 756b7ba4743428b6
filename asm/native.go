//go:build (amd64 || arm64) && !purego

package asm

import "unsafe"

// cas128 compares and swaps the two words at pair, which is aligned to 16 bytes, and returns those it found.
//
//go:noescape
func cas128(pair *uint64, old0, old1, new0, new1 uint64) (seen0, seen1 uint64)

func crc32c(crc uint32, word uint64) uint32

func loadFence()

func storeFence()

func fullFence()

func pause()

// prefetch asks for the line at p, and for every 64th byte after it up to size.
//
//go:noescape
func prefetch(p unsafe.Pointer, size uintptr)

// prefetchWrite asks for the lines at p and at p+last, to be written.
//
//go:noescape
func prefetchWrite(p unsafe.Pointer, last uintptr)

func cycles() uint64
