package atomics

import (
	"math"
	"runtime"
	"sync"
	"testing"
	"unsafe"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestWordOperations(t *testing.T) {
	var w Word
	for i, store := range []func(uint64){w.Store, w.StoreRelease, w.StoreRelaxed} {
		want := math.MaxUint64 - uint64(i)
		if store(want); w.Load() != want {
			t.Errorf("store %d: Load() = %#x, want %#x", i, w.Load(), want)
		}
	}
	if w.Add(4) != 1 || w.Swap(7) != 1 || w.CompareAndSwap(1, 8) || !w.CompareAndSwap(7, 9) || w.Load() != 9 {
		t.Errorf("Add, Swap or CompareAndSwap went wrong, leaving %d", w.Load())
	}
}

func TestPointerOperations(t *testing.T) {
	var p Pointer[int]
	a, b := testkit.Ref(1), testkit.Ref(2)
	if p.Store(a); p.Load() != a {
		t.Error("Store was lost")
	}
	if p.StoreRelease(b); p.Load() != b {
		t.Error("StoreRelease was lost")
	}
	if p.Swap(a) != b || p.CompareAndSwap(b, nil) || !p.CompareAndSwap(a, nil) || p.Load() != nil {
		t.Error("Swap or CompareAndSwap went wrong")
	}
}

// Under -race this also shows that the detector sees the edge.
func TestReleasePublishesPlainWrites(t *testing.T) {
	var (
		filled Word
		last   Pointer[int]
		wg     sync.WaitGroup
	)
	items := make([]int, scaled(50_000))
	wg.Go(func() {
		for i := range items {
			items[i] = i + 1
			filled.StoreRelease(uint64(i + 1))
			last.StoreRelease(testkit.Ref(i + 1))
		}
	})
	for n := 0; n < len(items); runtime.Gosched() {
		if p := last.Load(); p != nil && *p == 0 {
			t.Fatal("a pointer came before its target")
		}
		for end := int(filled.Load()); n < end; n++ {
			if items[n] != n+1 {
				t.Fatalf("item %d came after its count", n)
			}
		}
	}
	wg.Wait()
}

func TestWordsAreAlignedAfterOddFields(t *testing.T) {
	all := make([]struct {
		_ uint32
		w Word
		_ byte
		t Tagged[int]
		_ uint32
	}, 3)
	for i := range all {
		s := &all[i]
		if uintptr(unsafe.Pointer(&s.w))%8 != 0 || uintptr(unsafe.Pointer(&s.t))%8 != 0 {
			t.Fatalf("misaligned: %p, %p", &s.w, &s.t)
		}
		s.w.Add(1) // on 32 bits, these panic if misaligned
		s.t.Store(testkit.Ref(1))
	}
}

func TestPadSeparatesWordsAtEveryAddress(t *testing.T) {
	var s struct {
		a Word
		_ Pad
		b Word
	}
	for start := uintptr(0); start < CacheLine; start += 8 {
		if (start+unsafe.Sizeof(s.a)-1)/CacheLine == (start+unsafe.Offsetof(s.b))/CacheLine {
			t.Errorf("the words share a line when the struct starts at %d", start)
		}
	}
}
