package asm_test

import (
	"fmt"
	"sync"

	"github.com/shoal/shoal/asm"
)

// A count and a total that change together, so that no reader sees one without the other.
func ExampleUint128() {
	var stats asm.Uint128
	var wg sync.WaitGroup
	for _, sample := range []uint64{10, 20, 60} {
		wg.Go(func() {
			for {
				count, total := stats.Load()
				if stats.CompareAndSwap(count, total, count+1, total+sample) {
					return
				}
				asm.Pause()
			}
		})
	}
	wg.Wait()
	count, total := stats.Load()
	fmt.Println("mean", total/count)
	// Output: mean 30
}

func ExampleCRC32C() {
	var crc uint32
	for range 4 {
		crc = asm.CRC32C(crc, 0)
	}
	fmt.Printf("32 zero bytes: %#x\n", crc)
	// Output: 32 zero bytes: 0x8a9136aa
}
