package salsa_test

import (
	"slices"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestBatchesOfAnyLengthCrossChunks(t *testing.T) {
	for _, chunk := range []int{1, 2, 7, 512} {
		lengths := []int{1, chunk, chunk + 1, max(chunk-1, 1), 3*chunk + 2}
		for _, in := range lengths {
			for _, out := range lengths {
				p, c := newHandles[uint64](t, chunk)
				ids := testkit.IDs(1, 6*in)
				for batch := range slices.Chunk(slices.Clone(ids), in) {
					p.PutBatch(batch)
					clear(batch)
				}
				var got []uint64
				for buf := make([]uint64, out+1); len(got) <= len(ids); {
					n := c.GetBatch(buf[:out])
					if buf[out] != 0 {
						t.Fatal("GetBatch wrote beyond the length of its slice")
					}
					if n == 0 {
						break
					}
					got = append(got, buf[:n]...)
				}
				if slices.Sort(got); !slices.Equal(got, ids) {
					t.Fatalf("chunks of %d, batches of %d in and %d out: %d items came out as %d", chunk, in, out,
						len(ids), len(got))
				}
			}
		}
	}
}

func TestGetBatchTakesRunsOfItems(t *testing.T) {
	const items, length = 100_000, 256
	p, c := newHandles[uint64](t, 0)
	p.PutBatch(make([]uint64, items))
	calls, buf := 0, make([]uint64, length)
	for c.GetBatch(buf) > 0 {
		calls++
	}
	if calls < items/length || calls > 2*items/length {
		t.Errorf("%d items came out in %d batches of up to %d", items, calls, length)
	}
}

func TestEmptyBatchesMoveNothing(t *testing.T) {
	p, c := newHandles[int](t, 0)
	for held := range 2 {
		for _, empty := range [][]int{nil, make([]int, 0, 4)} {
			if p.PutBatch(empty); c.GetBatch(empty) != 0 {
				t.Error("GetBatch put items into an empty slice")
			}
		}
		if n := c.GetBatch(make([]int, 4)); n != held {
			t.Errorf("the bag had %d items, want %d", n, held)
		}
		p.Put(1)
	}
}
