package asm

import "unsafe"

// CRC32C returns crc updated with the eight bytes of word, least significant first. The result is that of
// crc32.Update with the Castagnoli table, on every platform.
func CRC32C(crc uint32, word uint64) uint32 {
	if hasCRC32C {
		return ^crc32c(^crc, word)
	}
	return ^crc32cGo(^crc, word)
}

// LoadFence orders the caller's earlier loads before its later loads.
func LoadFence() { loadFence() }

// StoreFence orders the caller's earlier stores before its later stores.
func StoreFence() { storeFence() }

// FullFence orders the caller's earlier loads and stores before its later loads and stores.
func FullFence() { fullFence() }

// Pause tells the processor that the caller is waiting in a loop. It does not let other goroutines run.
func Pause() { pause() }

// Prefetch asks for the cache line at p to be loaded. It is a hint that never faults, even for nil.
func Prefetch[T any](p *T) { prefetch(unsafe.Pointer(p), 1) }

// PrefetchAll is Prefetch for every 64th byte of items, in one call.
func PrefetchAll[T any](items []T) {
	if len(items) > 0 {
		prefetch(unsafe.Pointer(&items[0]), uintptr(len(items))*unsafe.Sizeof(items[0]))
	}
}

// PrefetchWrite is Prefetch for a value that is about to be written, or for its first 64 bytes if it is larger. It also
// takes the lines away from other cores, which the write would otherwise have to wait for.
func PrefetchWrite[T any](p *T) {
	size := min(max(unsafe.Sizeof(*p), 1), 64)
	if hasPrefetchWrite {
		prefetchWrite(unsafe.Pointer(p), size-1)
	} else {
		prefetch(unsafe.Pointer(p), size)
	}
}

// Cycles reads a counter that grows at a steady rate. The rate and the origin depend on the machine, processors may
// disagree, and the read is not ordered with nearby instructions. The pure-Go twin counts nanoseconds.
func Cycles() uint64 { return cycles() }
