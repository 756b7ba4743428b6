package atomics

import (
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// These loop over b.N because b.Loop costs more than the cheapest of them.

var benchWord Word

func BenchmarkStoreThenLoad(b *testing.B) {
	b.Run("fence=light", func(b *testing.B) {
		for range b.N {
			benchWord.StoreRelease(1)
			LightFence()
			benchWord.Load()
		}
	})
	b.Run("fence=full", func(b *testing.B) {
		for range b.N {
			benchWord.StoreRelease(1)
			FullFence()
			benchWord.Load()
		}
	})
	b.Run("fence=store", func(b *testing.B) {
		for range b.N {
			benchWord.Store(1)
			benchWord.Load()
		}
	})
}

// BenchmarkHeavyFence keeps another goroutine running, so that there is somebody to interrupt.
func BenchmarkHeavyFence(b *testing.B) {
	var stop atomic.Bool
	defer stop.Store(true)
	go func() {
		for !stop.Load() {
			Pause()
		}
	}()
	b.Run("by=membarrier", func(b *testing.B) {
		if status := AwaitHeavyFence(); !status.Ready {
			b.Skip(status)
		}
		for b.Loop() {
			HeavyFence()
		}
	})
	b.Run("by=stopping", func(b *testing.B) {
		for b.Loop() {
			stopTheWorld()
		}
	})
}

func BenchmarkTagged(b *testing.B) {
	target := testkit.Ref(1)
	b.Run("op=Load", func(b *testing.B) {
		t := new(Tagged[int])
		for range b.N {
			t.Load()
		}
	})
	b.Run("op=LoadAndSwap", func(b *testing.B) {
		t := new(Tagged[int])
		for range b.N {
			p, tag := t.Load()
			t.CompareAndSwap(p, tag, target)
		}
	})
	b.Run("op=LoadAndSwapTwin", func(b *testing.B) {
		t := new(taggedPair)
		for range b.N {
			p, tag := t.loadSequenced()
			t.compareAndSwapSequenced(p, tag, unsafe.Pointer(target))
		}
	})
	b.Run("op=LoadAndSwapUntagged", func(b *testing.B) {
		p := new(Pointer[int])
		for range b.N {
			p.CompareAndSwap(p.Load(), target)
		}
	})
}

func BenchmarkFold(b *testing.B) {
	var f Fold
	for i := range b.N {
		f = f.Add(uint64(i))
	}
	benchWord.Store(uint64(f.crc))
}
