package scal

import (
	"cmp"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// panicked reports whether call panicked with the given value. It passes any other panic on.
func panicked(value any, call func()) (did bool) {
	defer func() {
		got := recover()
		if did = got == value; !did && got != nil {
			panic(got)
		}
	}()
	call()
	return false
}

func TestACompareThatPanicsChangesNothing(t *testing.T) {
	var puts, gets int
	testkit.Property(t, 100, func(rt *rapid.T) {
		cfg := Config{K: rapid.IntRange(1, 3).Draw(rt, "K"), Select: Select(rapid.IntRange(0, 6).Draw(rt, "Select"))}
		fuse, random := 0, testkit.Random(rapid.Int().Draw(rt, "seed"))
		bag, _ := NewPriorityQueue(func(a, b int) int {
			if fuse--; fuse == 0 {
				panic("compare")
			}
			return cmp.Compare(a, b)
		}, cfg)
		p, c, m := bag.NewProducer(), bag.NewConsumer(), model{order: leastFirst}
		get := func() {
			if item, ok := c.Get(); !ok || !slices.Contains(m.items, item) || m.remove(item) != 0 && cfg.K == 1 {
				rt.Fatalf("Get returned %d, %t", item, ok)
			}
		}
		for range 200 {
			fuse = random.IntN(8)
			if len(m.items) > 0 && random.IntN(3) == 0 {
				if panicked("compare", get) {
					gets++
				}
			} else if item := m.next(random.Uint64()); panicked("compare", func() { p.Put(item) }) {
				puts++
				m.remove(item)
			}
		}
		for fuse = 0; len(m.items) > 0; {
			get()
		}
		if item, ok := c.Get(); ok {
			rt.Fatalf("item %d is in the bag, though its Put panicked", item)
		}
	})
	if puts == 0 || gets == 0 {
		t.Errorf("only %d puts and %d gets panicked", puts, gets)
	}
}

func TestACompareThatEndsItsGoroutineLeavesNoLockHeld(t *testing.T) {
	exit := false
	bag, _ := NewPriorityQueue(func(a, b int) int {
		if exit {
			runtime.Goexit()
		}
		return cmp.Compare(a, b)
	}, Config{K: 2})
	putMany(bag.NewProducer(), 100)
	exit = true
	for range 20 {
		testkit.Aside(t, func() { bag.NewConsumer().Get() })
		testkit.Aside(t, func() { bag.NewProducer().Put(0) })
	}
	for i := range bag.heaps {
		if !bag.heaps[i].mu.TryLock() {
			t.Errorf("heap %d is locked", i)
		}
	}
}

func TestDRandomComparesLeastItemsAndNotLengths(t *testing.T) {
	bag := mustMake(t, setup{leastFirst, Config{K: 2}})
	bag.choices = 64 // so that both heaps are surely among them
	p, c := bag.NewProducer(), bag.NewConsumer()
	for item := range 100 {
		bag.partials[min(item/10, 1)].Push(item, &p.h.local)
	}
	for want := range 100 {
		if item, _ := c.Get(); item != want {
			t.Fatalf("Get returned %d, want %d", item, want)
		}
	}
}

func TestDRandomPassesOverABusyHeap(t *testing.T) {
	bag := mustMake(t, setup{leastFirst, Config{K: 64}})
	bag.heaps[0].mu.Lock()
	testkit.Aside(t, func() { putMany(bag.NewProducer(), 300) })
	bag.heaps[0].mu.Unlock()
	if n := bag.heaps[0].Len(); n != 0 {
		t.Errorf("the locked heap got %d items", n)
	}
}
