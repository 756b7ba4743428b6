package lists

import (
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"weak"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestListMatchesASlice(t *testing.T) {
	eachKind(t, func(t *testing.T, kind Kind) {
		testkit.Property(t, 100, func(t *rapid.T) {
			list, depot := New[int](kind), NewDepot[int]()
			depot.links.batchSize, depot.nodes.batchSize = 3, 3
			handles := []Spares[int]{depot.Spares(), depot.Spares()}
			spares := func(t *rapid.T) *Spares[int] { return &handles[rapid.IntRange(0, 1).Draw(t, "handle")] }
			var model []int
			var pushes int
			t.Repeat(map[string]func(*rapid.T){
				"push": func(t *rapid.T) {
					before, _ := list.Probe()
					pushes++
					list.Push(pushes, spares(t))
					model = append(model, pushes)
					if after, _ := list.Probe(); after <= before {
						t.Fatalf("a push took the version from %d to %d", before, after)
					}
				},
				"pop": func(t *rapid.T) {
					want := 0
					if n := len(model); n > 0 && kind.FIFO {
						want, model = model[0], model[1:]
					} else if n > 0 {
						want, model = model[n-1], model[:n-1]
					}
					if got, ok := list.Pop(spares(t)); got != want || ok != (want != 0) {
						t.Fatalf("Pop = %d, %t, want %d", got, ok, want)
					}
				},
				"release": func(t *rapid.T) { spares(t).Release() },
				"": func(t *rapid.T) {
					if _, empty := list.Probe(); list.Len() != len(model) || empty != (len(model) == 0) {
						t.Fatalf("Len = %d and empty = %t with %d items", list.Len(), empty, len(model))
					}
					if list.Pushes() != uint64(pushes) || list.Pops() != uint64(pushes-len(model)) {
						t.Fatalf("counted %d pushes and %d pops, with %d of %d items left",
							list.Pushes(), list.Pops(), len(model), pushes)
					}
				},
			})
		})
	})
}

// Each goroutine pushes before it searches, so the lists are never all empty, and a few nodes go round and round.
func TestRecycledNodesDeliverEachItemOnce(t *testing.T) {
	const goroutines = 4
	each := testkit.Scale(30_000)
	eachKind(t, func(t *testing.T, kind Kind) {
		all, depot := NewArray[int](2, kind), NewDepot[int]()
		depot.links.batchSize, depot.nodes.batchSize = 2, 2
		seen := make([]atomic.Int32, goroutines*each)
		var wg sync.WaitGroup
		for g := range goroutines {
			wg.Go(func() {
				pusher, popper := depot.Spares(), depot.Spares()
				for i := range each {
					all[i%2].Push(g*each+i, &pusher)
					for {
						at, found := Find(all, InTurn(), g%2)
						if !found {
							t.Error("Find reported empty beside an item")
							return
						}
						if item, ok := all[at].Pop(&popper); ok {
							seen[item].Add(1)
							break
						}
					}
				}
			})
		}
		wg.Wait()
		for item := range seen {
			if n := seen[item].Load(); n != 1 {
				t.Fatalf("item %d came out %d times", item, n)
			}
		}
	})
}

func TestPoppedItemIsNotKeptAlive(t *testing.T) {
	eachKind(t, func(t *testing.T, kind Kind) {
		type buffer [1 << 10]byte
		list, spares := New[*buffer](kind), NewDepot[*buffer]().Spares()
		item := new(buffer)
		watch := weak.Make(item)
		list.Push(item, &spares)
		runtime.GC()
		if watch.Value() == nil {
			t.Fatal("an item in the list was collected")
		}
		list.Pop(&spares)
		runtime.GC()
		if watch.Value() != nil {
			t.Error("a popped item is still reachable")
		}
		runtime.KeepAlive(list)
		runtime.KeepAlive(&spares)
	})
}

func TestEndsAndListsShareNoCacheLine(t *testing.T) {
	// gap is the distance from the last word of a field to the next field that is not padding, or to the struct's end.
	gap := func(typ reflect.Type, after string) uintptr {
		field, _ := typ.FieldByName(after)
		next := typ.Size()
		if i := field.Index[0] + 2; i < typ.NumField() {
			next = typ.Field(i).Offset
		}
		return next - (field.Offset + field.Type.Size() - 8)
	}
	for name, got := range map[string]uintptr{
		"a queue's start": reflect.TypeFor[queue[int]]().Field(1).Offset + 8,
		"a stack's top":   gap(reflect.TypeFor[stack[int]](), "pile"),
		"a queue's head":  gap(reflect.TypeFor[queue[int]](), "pushed"),
		"a queue's tail":  gap(reflect.TypeFor[queue[int]](), "tail"),
		"a locked list":   gap(reflect.TypeFor[locked[int]](), "back"),
	} {
		if got < atomics.CacheLine {
			t.Errorf("%s is %d bytes from what follows it", name, got)
		}
	}
}

func BenchmarkPushPop(b *testing.B) {
	for name, kind := range kinds {
		b.Run(name, func(b *testing.B) {
			list, spares := New[uint64](kind), NewDepot[uint64]().Spares()
			for b.Loop() {
				list.Push(1, &spares)
				list.Pop(&spares)
			}
		})
	}
}
