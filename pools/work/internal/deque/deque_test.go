package deque

import (
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"unsafe"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestBehavesLikeASlice(t *testing.T) {
	const kept = 4
	testkit.Property(t, 200, func(t *rapid.T) {
		d, thief := nearWrap[*int](kept), nearWrap[*int](kept)
		var model []*int
		take := func(t *rapid.T, method func(*Deque[*int], int) (*int, int), available int) (want, rest []*int) {
			most := rapid.IntRange(1, 40).Draw(t, "most")
			oldest, n := method(d, most)
			if n != min(most, available) || n > 0 && oldest != model[0] {
				t.Fatalf("took %d of %d items, or not the oldest first", n, len(model))
			}
			want, model = slices.Clone(model[min(n, 1):n]), model[n:]
			return want, drain(thief, nil)
		}
		t.Repeat(map[string]func(*rapid.T){
			"push": func(t *rapid.T) {
				for range rapid.IntRange(1, 60).Draw(t, "n") {
					model = append(model, new(int))
					push(d, model[len(model)-1])
				}
			},
			"pop": func(t *rapid.T) {
				for range rapid.IntRange(1, 60).Draw(t, "n") {
					item, ok := d.Pop()
					if ok != (len(model) > 0) || ok && item != model[len(model)-1] {
						t.Fatalf("Pop reports %v with %d items, or not the newest", ok, len(model))
					}
					model = model[:max(len(model)-1, 0)]
					if len(d.ring) > max(kept, sparse*len(model)) {
						t.Fatalf("%d slots for %d items", len(d.ring), len(model))
					}
				}
			},
			"steal": func(t *rapid.T) {
				want, rest := take(t, thief.Steal, (len(model)+1)/2)
				if slices.Reverse(rest); !slices.Equal(rest, want) {
					t.Fatal("the stolen items do not come newest first")
				}
			},
			"draw": func(t *rapid.T) {
				if want, rest := take(t, thief.Draw, len(model)); !slices.Equal(rest, want) {
					t.Fatal("the drawn items do not come oldest first")
				}
			},
			"warm":    func(*rapid.T) { d.Warm() },
			"discard": func(*rapid.T) { d.Discard(); model = nil },
			"": func(t *rapid.T) {
				held := len(slices.DeleteFunc(slices.Clone(d.ring), func(p *int) bool { return p == nil }))
				if d.Len() != len(model) || held != len(model) || d.Empty() != (held == 0) {
					t.Fatalf("Len is %d and %d slots hold an item, want %d", d.Len(), held, len(model))
				}
			},
		})
	})
}

func TestOwnerAndThievesGetEachItemOnce(t *testing.T) {
	atomics.AwaitHeavyFence()
	d := nearWrap[uint64](64)
	var ledger testkit.Ledger
	var steals atomic.Int64
	var done atomic.Bool
	testkit.Together(t, 3, func(i int) {
		var got []uint64
		defer func() { ledger.Got(got...) }()
		for own := nearWrap[uint64](64); i > 0 && !done.Load(); runtime.Gosched() {
			if item, n := own.Steal(d, 16*i); n > 0 {
				got = drain(own, append(got, item))
				steals.Add(1)
			}
		}
		if i > 0 {
			return
		}
		random, next := testkit.Random(1), 0
		for round := 1; next < testkit.Scale(500_000) || steals.Load() == 0; round++ {
			ids := testkit.IDs(next, 1+random.IntN(1<<random.IntN(8)))
			next += len(ids)
			ledger.Put(ids...)
			if push(d, ids...); round%1000 == 0 {
				runtime.Gosched()
			}
			got = drain(d, got)
		}
		done.Store(true)
	})
	ledger.Check(t)
}

func TestThievesLockIsOffTheOwnersLine(t *testing.T) {
	var d Deque[int]
	if gap := unsafe.Offsetof(d.mu) - unsafe.Offsetof(d.fewest); gap < atomics.CacheLine {
		t.Errorf("only %d bytes apart", gap)
	}
}
