package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
)

const (
	// A crowd comes after every roundsPerCrowd rounds, and brings crowdSize requests.
	roundsPerCrowd = 500
	crowdSize      = 1000
	// maxIdle is how many of the crowds' pools stay alive, drained.
	maxIdle = 1000
)

// A crowd is a server that makes a pool for each request.
type crowd struct {
	idle []any
}

// serve gives each of many pools one burst. It abandons most with their items, and drains and keeps the others. Only
// the memory limit starts a collection meanwhile, as in a program whose own heap is large.
func (c *crowd) serve(r *rand.Rand, requests int) error {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	ctx, burst := context.Background(), make([]uint64, 64_000)
	for range requests {
		s := shape{Bag: randomShape(r).Bag, Seed: r.Uint64()}
		q, err := newQueue[uint64](s)
		if err != nil {
			return err
		}
		items := burst[:pick(r, 3, 400, 5000, 40_000, len(burst))]
		h := habit{handle: r.IntN(2) == 0, release: r.IntN(2) == 0, cancel: func() {}}
		to := senderOf(q, h)
		if _, err := to.PutBatch(ctx, items); err != nil {
			return fmt.Errorf("a request to %q: %w", s.Bag, err)
		}
		if endHabit(h, to); r.IntN(4) > 0 {
			continue
		}
		q.Close()
		left := len(items)
		for n := 0; err == nil; left -= n {
			n, err = q.GetBatch(ctx, burst)
		}
		if left != 0 {
			return fmt.Errorf("a request to %q lost %d of %d items", s.Bag, left, len(items))
		}
		if c.idle = append(c.idle, q); len(c.idle) > maxIdle {
			c.idle = slices.Delete(c.idle, 0, 1)
		}
	}
	return nil
}
