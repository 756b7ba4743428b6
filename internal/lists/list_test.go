package lists

import (
	"math/bits"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"weak"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestListMatchesASlice(t *testing.T) {
	eachKind(t, func(t *testing.T, kind Kind) {
		testkit.Property(t, 100, func(t *rapid.T) {
			all, depot := NewArray[int](1, kind), NewDepot[int](1)
			depot.slots, depot.batch = rapid.SampledFrom([]int{1, 2, 5, maxSlots}).Draw(t, "slots"), 2
			list, handles := all[0], []Local[int]{depot.NewLocal(all), depot.NewLocal(all)}
			local := func(t *rapid.T) *Local[int] { return &handles[rapid.IntRange(0, 1).Draw(t, "handle")] }
			var model []int
			var pushes, emptyPushes int
			emptyVersion, _ := list.Probe()
			claims := rapid.Bool().Draw(t, "claims") // which, once overridden, leave gaps that Len counts
			next := func() int {                     // the index in the model
				if kind.FIFO {
					return 0
				}
				return len(model) - 1
			}
			t.Repeat(map[string]func(*rapid.T){
				"push": func(t *rapid.T) {
					l := local(t)
					l.Again = claims && rapid.Bool().Draw(t, "again")
					for range rapid.IntRange(1, 40).Draw(t, "items") {
						before, _ := list.Probe()
						pushes++
						l.Mark = uint64(2 * pushes)
						l.Push(0, pushes)
						model = append(model, pushes)
						if after, _ := list.Probe(); after < before {
							t.Fatalf("a push took the version from %d to %d", before, after)
						}
					}
				},
				"pop": func(t *rapid.T) {
					l := local(t)
					for range rapid.IntRange(1, 60).Draw(t, "items") {
						want := 0
						if len(model) > 0 {
							want = model[next()]
							model = slices.Delete(model, next(), next()+1)
						}
						if got, ok := l.Pop(0); got != want || ok != (want != 0) || ok && l.Mark != uint64(2*want) {
							t.Fatalf("Pop = %d, %t with the mark %d, want %d", got, ok, l.Mark, want)
						}
					}
				},
				"release": func(t *rapid.T) { local(t).Release() },
				"": func(t *rapid.T) {
					version, empty := list.Probe()
					if empty != (len(model) == 0) {
						t.Fatalf("empty = %t with %d items", empty, len(model))
					}
					if empty {
						if version == emptyVersion && pushes != emptyPushes {
							t.Fatalf("items came and went, and the version is still %d", version)
						}
						emptyVersion, emptyPushes = version, pushes
					}
					if mark, ok := list.Due(); ok == empty || ok && mark != uint64(2*model[next()]) {
						t.Fatalf("Due = %d, %t with the items %v", mark, ok, model)
					}
					if !claims && list.Len() != len(model) {
						t.Fatalf("Len = %d with %d items", list.Len(), len(model))
					}
				},
			})
		})
	})
}

// A block's version must not come round again, or a stalled swap could succeed.
func TestAWornOutBlockIsGivenUp(t *testing.T) {
	for _, kind := range []Kind{{}, {FIFO: true}} {
		f := newFlow[int](kind)
		old := f.pusher.newBlock()
		old.state.Store(uint64(wornOut - 3*oneVersion))
		f.pusher.spares = old
		for item := range 100 {
			f.pusher.Push(0, item)
			if got, ok := f.pusher.Pop(0); !ok || got != item {
				t.Fatalf("%+v: Pop = %d, %t, want %d", kind, got, ok, item)
			}
		}
		if s := old.load(); s < wornOut || !s.is(sealed) || old.reusable() {
			t.Errorf("%+v: the block has the state %#x", kind, s)
		}
	}
}

func TestLostRacesAreForgotten(t *testing.T) {
	for _, kind := range []Kind{{}, {FIFO: true}} {
		for _, again := range []bool{false, true} {
			pusher := &newFlow[int](kind).pusher
			for range maxLosses {
				pusher.backOff()
			}
			pusher.Again = again
			for item := range (maxLosses*blocksPerLoss + 1) * maxSlots {
				pusher.Push(0, item)
			}
			if pusher.setback != 0 {
				t.Errorf("%+v, claiming ahead: %t: the setback is still %d", kind, again, pusher.setback)
			}
		}
	}
}

// On one P, another goroutine runs only if the caller yields, or after a time slice of 10 ms.
func TestCallsNeverYield(t *testing.T) {
	testkit.SetProcs(t, 1)
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	for _, kind := range []Kind{{}, {FIFO: true}} {
		var turns atomic.Int64
		var done atomic.Bool
		var other sync.WaitGroup
		other.Go(func() {
			for !done.Load() {
				turns.Add(1)
				runtime.Gosched()
			}
		})
		f, start := newFlow[int](kind), time.Now()
		f.burst(20_000)
		f.burst(40_000)
		got, spent := turns.Load(), int64(time.Since(start)/(10*time.Millisecond))
		done.Store(true)
		other.Wait()
		if got > 2*(spent+1) {
			t.Errorf("%+v: another goroutine had %d turns in %d time slices", kind, got, spent+1)
		}
	}
}

// Each goroutine pushes before it searches, so the lists are never all empty, and a few blocks go round and round.
func TestRecycledBlocksDeliverEachItemOnce(t *testing.T) {
	const goroutines = 4
	each := testkit.Scale(30_000)
	eachKind(t, func(t *testing.T, kind Kind) {
		all, depot := NewArray[int](2, kind), NewDepot[int](2)
		depot.slots, depot.batch = 3, 2
		seen := make([]atomic.Int32, goroutines*each)
		var wg sync.WaitGroup
		for g := range goroutines {
			wg.Go(func() {
				pusher, popper := depot.NewLocal(all), depot.NewLocal(all)
				pusher.Again = g%2 == 0
				for i := range each {
					pusher.Push(i%2, g*each+i)
					for {
						at, found := Find(all, InTurn(), g%2)
						if !found {
							t.Error("Find reported empty beside an item")
							return
						}
						if item, ok := popper.Pop(at); ok {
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
		f := newFlow[*buffer](kind)
		item := new(buffer)
		watch := weak.Make(item)
		f.pusher.Push(0, item)
		runtime.GC()
		if watch.Value() == nil {
			t.Fatal("an item in the list was collected")
		}
		f.popper.Pop(0)
		runtime.GC()
		if watch.Value() != nil {
			t.Error("a popped item is still reachable")
		}
		runtime.KeepAlive(f)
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
	if size := reflect.TypeFor[block[int]]().Size(); bits.UintSize == 64 && size != 128 {
		t.Errorf("a block has %d bytes, which is not the size class that it should fill", size)
	}
	for name, got := range map[string]uintptr{
		"a queue's start": reflect.TypeFor[queue[int]]().Field(2).Offset,
		"a stack's top":   gap(reflect.TypeFor[stack[int]](), "top"),
		"a queue's head":  gap(reflect.TypeFor[queue[int]](), "head"),
		"a queue's tail":  gap(reflect.TypeFor[queue[int]](), "tail"),
		"a locked list":   gap(reflect.TypeFor[locked[int]](), "filled"),
	} {
		if got < atomics.CacheLine {
			t.Errorf("%s is %d bytes from what follows it", name, got)
		}
	}
}

func BenchmarkPushPop(b *testing.B) {
	for name, kind := range kinds {
		b.Run(name, func(b *testing.B) {
			local := &newFlow[uint64](kind).pusher
			for b.Loop() {
				local.Push(0, 1)
				local.Pop(0)
			}
		})
	}
}
