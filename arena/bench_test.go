package arena_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/shoal/shoal/arena"
)

const benchChunkBytes = 8 << 10

// BenchmarkSwing lets a backlog grow to some size and shrink to nothing, over and over. An operation is one 8 KiB
// chunk that is obtained, filled, checked and given back.
func BenchmarkSwing(b *testing.B) {
	for _, backlog := range []int{benchChunkBytes, 1 << 20, 4 << 20, 64 << 20} {
		size := fmt.Sprintf("/backlog=%dKiB", backlog>>10)
		b.Run("item=uint64"+size, func(b *testing.B) { rivals(b, backlog, uint64(1)) })
		b.Run("item=pointer"+size, func(b *testing.B) { rivals(b, backlog, new(int)) })
	}
}

func rivals[T comparable](b *testing.B, backlog int, item T) {
	length := arena.Fit[T](benchChunkBytes)
	b.Run("from=arena", func(b *testing.B) {
		a, err := arena.New[T](length)
		if err != nil {
			b.Fatal(err)
		}
		alloc := func() *arena.Chunk[T] { return a.Alloc(0) }
		swing(b, backlog, item, alloc, (*arena.Chunk[T]).Items, (*arena.Chunk[T]).Free)
	})
	b.Run("from=make", func(b *testing.B) {
		swing(b, backlog, item, func() []T { return make([]T, length) }, func(s []T) []T { return s }, func([]T) {})
	})
	b.Run("from=sync.Pool", func(b *testing.B) {
		pool := sync.Pool{New: func() any {
			items := make([]T, length)
			return &items
		}}
		swing(b, backlog, item, func() *[]T { return pool.Get().(*[]T) }, func(s *[]T) []T { return *s },
			func(s *[]T) { clear(*s); pool.Put(s) })
	})
}

func swing[T comparable, C any](b *testing.B, backlog int, item T, alloc func() C, items func(C) []T, free func(C)) {
	b.ReportAllocs()
	held := make([]C, 0, backlog/benchChunkBytes)
	drain := func() {
		for _, c := range held {
			if s := items(c); s[len(s)-1] != item {
				b.Fatal("a chunk lost its contents")
			}
			free(c)
		}
		clear(held)
		held = held[:0]
	}
	for b.Loop() {
		c := alloc()
		s := items(c)
		for i := range s {
			s[i] = item
		}
		if held = append(held, c); len(held) == cap(held) {
			drain()
		}
	}
	drain()
}

// BenchmarkAllocFree shares one arena between all Ps.
func BenchmarkAllocFree(b *testing.B) {
	a, err := arena.New[uint64](arena.Fit[uint64](benchChunkBytes))
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	b.RunParallel(func(pb *testing.PB) {
		for pb.Next() {
			a.Alloc(0).Free()
		}
	})
}
