package ring

import (
	"unsafe"

	"github.com/shoal/shoal/asm"
	"github.com/shoal/shoal/internal/inline"
)

// The other end's core had a slot's cache line last, and taking a lock waits for every earlier store. So without a
// prefetch each line would stall an end for a whole miss.
const (
	lineBytes    = 64
	linesAhead   = 8
	minWarmSlots = 8 // fewer are not worth the calls
)

// warmStart fetches the first lines of a new window.
func warmStart[T any](slots []T) {
	perLine := max(lineBytes/max(int(unsafe.Sizeof(slots[0])), 1), 1)
	for i := 0; i < min(len(slots), linesAhead*perLine); i += perLine {
		asm.PrefetchWrite(&slots[i])
	}
}

// warmAhead keeps that lead after slot i has been used. The sizes are constants once it is compiled.
func warmAhead[T any](window []T, i int) {
	inline.Call(func() {
		size := uint(unsafe.Sizeof(window[0]))
		if uint(i)*size%lineBytes < size {
			if ahead := uint(i) + linesAhead*lineBytes/(size|1) + 1; ahead < uint(len(window)) {
				asm.PrefetchWrite(&window[ahead])
			}
		}
	})
}
