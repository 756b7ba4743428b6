package tl2

import (
	"reflect"
	"slices"
	"testing"
	"unsafe"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func run(t *testing.T, fn func(tx *Tx)) {
	if err := Run(func(tx *Tx) error { fn(tx); return nil }); err != nil {
		t.Error(err)
	}
}

func TestOnlyWritersAdvanceTheClock(t *testing.T) {
	var (
		lock Lock
		cell Cell[int]
	)
	start, last := global.clock.Load(), uint64(0)
	for i := range 2 * writesPerTick {
		run(t, func(tx *Tx) { Set(tx, &lock, &cell, i) })
		before, version := global.clock.Load(), lock.word.Load()
		run(t, func(tx *Tx) { Get(tx, &lock, &cell) })
		Load(&lock, &cell)
		if now := global.clock.Load(); now != before || version <= last || version > now+1 {
			t.Fatalf("version %d follows %d, and reading it moved the clock from %d to %d", version, last, before, now)
		}
		last = version
	}
	if global.clock.Load() == start {
		t.Error("no write moved the clock")
	}
}

// Each cell beyond the clock can cost a reader a check of all its reads. Chance alone fails this once in 10^9 runs.
func TestFewCellsStayBeyondTheClock(t *testing.T) {
	locks, cells := make([]Lock, 2000), make([]Cell[int], 2000)
	for _, size := range []int{1, 3, len(cells)} {
		most := 0
		for first := 0; first+size <= len(cells); first += size {
			run(t, func(tx *Tx) {
				for i := first; i < first+size; i++ {
					Set(tx, &locks[i], &cells[i], i)
				}
			})
			borrow() // and drop it, as the collector may, so that the next commit has no past
			beyond := 0
			for i := range locks {
				if locks[i].word.Load() > global.clock.Load() {
					beyond++
				}
			}
			most = max(most, beyond)
		}
		if most > 30*writesPerTick || most == 0 && size < writesPerTick {
			t.Errorf("commits of %d cells left up to %d beyond the clock, want a few", size, most)
		}
		global.clock.Add(tick)
	}
}

func TestSetsHoldACellOnce(t *testing.T) {
	var lock Lock
	cells := make([]Cell[int], 1000)
	run(t, func(tx *Tx) {
		for range 3 {
			for i := range cells {
				if Get(tx, &lock, &cells[i]); i%2 == 0 {
					Set(tx, &lock, &cells[i], i)
				}
			}
		}
		reads, writes := len(tx.running.reads.entries), len(tx.running.writes.claims)
		if reads != 1000 || writes != 500 {
			t.Errorf("the sets hold %d reads and %d writes, want 1000 and 500", reads, writes)
		}
	})
}

// The commit takes the shared lock, meets it again, and then finds its read of another cell changed.
func TestSharedLockIsRestoredOnce(t *testing.T) {
	var (
		shared, own Lock
		a, b, c     Cell[int]
	)
	attempts := 0
	run(t, func(tx *Tx) {
		Set(tx, &shared, &a, Get(tx, &own, &c)+1)
		Set(tx, &shared, &b, Get(tx, &shared, &b)+1)
		if attempts++; attempts == 1 {
			testkit.Aside(t, func() { run(t, func(tx *Tx) { Set(tx, &own, &c, 10) }) })
		}
	})
	if got := [3]int{attempts, Load(&shared, &a), Load(&shared, &b)}; got != [3]int{2, 11, 1} {
		t.Errorf("attempts, a and b are %v", got)
	}
}

func TestReadSetIsEmptyAfterEachResetAcrossTheWrap(t *testing.T) {
	var s readSet
	s.resize(fewestSlots)
	s.base = lastBase - 100
	cells := make([]Cell[int], 30)
	for range 10 {
		for i := range cells {
			entry := s.add(cells[i].address(), nil)
			if entry.written != unwritten || len(s.entries) != i+1 {
				t.Fatalf("with base %d, cell %d is still in the set", s.base, i)
			}
			entry.written = int32(i)
		}
		s.reset()
	}
	if s.base > 300 {
		t.Errorf("the base is %d, and never wrapped", s.base)
	}
}

// Strides that are Fibonacci numbers defeat a hash of one multiplication.
func TestSearchesStayShortAtEverySizeAndStride(t *testing.T) {
	most := testkit.Scale(100_000)
	memory := make([]Cell[byte], most*18)
	for _, stride := range []int{1, 2, 8, 13, 18} {
		var s readSet
		s.resize(fewestSlots)
		for n := 100; n <= most; n *= 10 {
			for i := len(s.entries); i < n; i++ {
				s.add(memory[i*stride].address(), nil)
			}
			extra := 0
			for slot, number := range s.slots {
				if number >= s.base {
					extra += (slot - int(s.entries[number-s.base].cell.hash()>>s.shift)) & (len(s.slots) - 1)
				}
			}
			if extra > n {
				t.Errorf("finding %d cells, %d words apart, takes %d extra probes", n, stride, extra)
			}
		}
	}
}

func hasLayout[T any](t *testing.T, want ...bool) {
	t.Helper()
	if got := typeOf[T]().lookUp().layout; !slices.Equal(got, want) {
		t.Errorf("%v has the layout %v, want %v", reflect.TypeFor[T](), got, want)
	}
}

func TestLayouts(t *testing.T) {
	const pointer, scalar = true, false
	hasLayout[struct{}](t)
	hasLayout[[0]*int](t)
	hasLayout[[3]byte](t, scalar)
	hasLayout[uintptr](t, scalar)
	hasLayout[*int](t, pointer)
	hasLayout[unsafe.Pointer](t, pointer)
	hasLayout[map[int]int](t, pointer)
	hasLayout[chan int](t, pointer)
	hasLayout[func()](t, pointer)
	hasLayout[string](t, pointer, scalar)
	hasLayout[[]int](t, pointer, scalar, scalar)
	hasLayout[error](t, pointer, pointer)
	hasLayout[[2]struct {
		flag bool
		_    [0]*int
		name string
	}](t, scalar, pointer, scalar, scalar, pointer, scalar)
}

func TestSharedWordsHaveTheirOwnLines(t *testing.T) {
	if unsafe.Offsetof(global.unflagged)-unsafe.Offsetof(global.clock) < atomics.CacheLine ||
		unsafe.Offsetof(global.marks)-unsafe.Offsetof(global.unflagged) < atomics.CacheLine {
		t.Error("the count that every commit reads shares a line with a word that is often written")
	}
}
