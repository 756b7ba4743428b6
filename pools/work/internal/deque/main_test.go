package deque

import (
	"math"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// nearWrap returns an empty deque whose indexes are about to wrap.
func nearWrap[T any](kept int) *Deque[T] {
	d := new(Deque[T])
	d.Init(1, kept)
	d.limit = math.MaxUint64 - 2
	d.top.Store(d.limit)
	d.bottom.Store(d.limit)
	return d
}

func push[T any](d *Deque[T], items ...T) {
	for _, item := range items {
		if d.Full() {
			d.Reserve(1)
		}
		if d.Push(item); !d.Light() {
			d.Fence()
		}
	}
}

// drain appends all items to got, newest first.
func drain[T any](d *Deque[T], got []T) []T {
	for item, ok := d.Pop(); ok; item, ok = d.Pop() {
		got = append(got, item)
	}
	return got
}
