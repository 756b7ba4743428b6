package arena_test

import (
	"fmt"
	"log"

	"github.com/shoal/shoal/arena"
	"github.com/shoal/shoal/numa"
)

// A buffer that grows chunk by chunk, near the goroutine that fills it.
func Example() {
	samples, err := arena.New[float64](arena.Fit[float64](64 << 10))
	if err != nil {
		log.Fatal(err)
	}

	var buffer []*arena.Chunk[float64]
	for range 3 {
		chunk := samples.Alloc(numa.Current())
		items := chunk.Items()
		for i := range items {
			items[i] = 0.5
		}
		buffer = append(buffer, chunk)
	}

	sum := 0.0
	for _, chunk := range buffer {
		for _, sample := range chunk.Items() {
			sum += sample
		}
		chunk.Free()
	}
	fmt.Println(len(buffer)*samples.ChunkBytes(), "bytes, sum", sum)
	// Output: 196608 bytes, sum 12288
}
