package asm

import (
	"runtime"
	"sync/atomic"
	"time"
	"unsafe"
)

// The pure-Go twins are compiled everywhere, so that one table of tests runs them beside the assembly.

// exchangeGo needs no aligned pair, which leaves the first word free to be a lock.
func (u *Uint128) exchangeGo(oldLo, oldHi, lo, hi uint64) (seenLo, seenHi uint64) {
	lock := &u.words[0]
	for !atomic.CompareAndSwapUint64(lock, 0, 1) {
		runtime.Gosched()
	}
	seenLo, seenHi = u.words[1], u.words[2]
	if seenLo == oldLo && seenHi == oldHi {
		u.words[1], u.words[2] = lo, hi
	}
	atomic.StoreUint64(lock, 0)
	return seenLo, seenHi
}

// crcTable holds the remainder of each byte. hash/crc32 would move every word to the heap to take it as a slice.
var crcTable = func() (table [256]uint32) {
	const castagnoli = 0x82f63b78 // the polynomial, with its bits reversed
	for i := range table {
		crc := uint32(i)
		for range 8 {
			crc = crc>>1 ^ castagnoli*(crc&1)
		}
		table[i] = crc
	}
	return table
}()

// crc32cGo, like the instructions, inverts neither its input nor its result.
func crc32cGo(crc uint32, word uint64) uint32 {
	for range 8 {
		crc = crc>>8 ^ crcTable[byte(crc)^byte(word)]
		word >>= 8
	}
	return crc
}

// fenceWord is changed by every fenceGo. Go has no fences, and orders two goroutines only through a common word.
var fenceWord atomic.Uint32

func fenceGo() { fenceWord.Add(1) }

// pauseGo is a call, so that a waiting loop leaves a little time between its loads.
//
//go:noinline
func pauseGo() {}

func prefetchGo(unsafe.Pointer) {}

var started = time.Now()

func cyclesGo() uint64 { return uint64(time.Since(started)) }
