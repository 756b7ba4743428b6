package waiting

import (
	"context"
	"time"
)

// A Source is what Fill takes items from.
type Source[T any] interface {
	GetBatch(ctx context.Context, buf []T) (n int, err error)
	// Drain moves the items that are there to the start of buf, and returns how many.
	Drain(buf []T) int
	// Await waits until there are about want items, or ctx ends. It reports false once no more can come.
	Await(ctx context.Context, want uint64) (open bool)
	Cap() int
}

// Fill is FillBatch, for every kind of queue.
func Fill[T any, S Source[T]](ctx context.Context, source S, buf []T, linger time.Duration) (n int, err error) {
	if n, err = source.GetBatch(ctx, buf); err != nil || n == len(buf) || linger <= 0 {
		return n, err
	}
	ctx, cancel := context.WithTimeout(ctx, linger)
	defer cancel()
	for more := true; more && n < len(buf); n += source.Drain(buf[n:]) {
		// Waking at half of the capacity leaves the producers room for the time that it takes.
		want := min(len(buf)-n, source.Cap()-source.Cap()/2)
		more = source.Await(ctx, uint64(want)) && ctx.Err() == nil
	}
	return n, nil
}
