// Command fastpath is compiled, not run, by TestTheCompiledFastPath. Like a user's program it imports only pools.
package main

import (
	"context"

	"github.com/shoal/shoal/pools"
)

//go:noinline
func put(ctx context.Context, p *pools.Producer[uint64], item uint64) error { return p.Put(ctx, item) }

//go:noinline
func get(ctx context.Context, c *pools.Consumer[uint64]) (uint64, error) { return c.Get(ctx) }

func main() {
	item, _ := get(context.Background(), nil)
	_ = put(context.Background(), nil, item)
}
