//go:build (amd64 || arm64) && !purego

package asm

import (
	"sync"
	"sync/atomic"
	"testing"
)

// Each side stores to its word of a slot and loads the other's. Without a fence, both can read 0.
func TestFullFenceOrdersAStoreBeforeALoad(t *testing.T) {
	each(t, func(t *testing.T, impl implementation) {
		type side struct {
			word, saw uint64
			_         [48]byte
		}
		slots := make([][2]side, 50_000)
		var progress [2]atomic.Int64
		var wg sync.WaitGroup
		for me := range 2 {
			wg.Go(func() {
				for i := range slots {
					progress[me].Store(int64(i))
					for spin := 0; spin < 200 && progress[1-me].Load() < int64(i); spin++ {
						continue // keep in step while the other side is running
					}
					slots[i][me].saw = storeThenLoad(&slots[i][me].word, &slots[i][1-me].word, impl.fences[2])
				}
			})
		}
		wg.Wait()
		for i := range slots {
			if slots[i][0].saw == 0 && slots[i][1].saw == 0 {
				t.Fatalf("both sides missed in round %d", i)
			}
		}
	})
}

// storeThenLoad races on purpose, with plain accesses that only the fence orders.
//
//go:norace
//go:noinline
func storeThenLoad(mine, theirs *uint64, fence func()) uint64 {
	*mine = 1
	fence()
	return *theirs
}
