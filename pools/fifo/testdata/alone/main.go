// Command alone is compiled, not run, by TestAProgramThatImportsOnlyFifoInlinesItsCalls.
package main

import (
	"context"

	"github.com/shoal/shoal/pools/fifo"
)

func main() {
	ctx := context.Background()
	queue, _ := fifo.New[uint64](1)
	for item := range queue.All(ctx) {
		_ = queue.Put(ctx, item)
	}
}
