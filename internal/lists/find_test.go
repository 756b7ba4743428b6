package lists

import (
	"fmt"
	"slices"
	"testing"
	"unsafe"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/verify/testkit"
)

// A probeFunc lets a test act between two probes of a search.
type probeFunc func() (uint64, bool)

func (f probeFunc) Probe() (uint64, bool) { return f() }

// Between any two probes an item may move, and some moves put it just behind the search.
func TestFindNeverMissesAMovingItem(t *testing.T) {
	testkit.Property(t, 300, func(t *rapid.T) {
		n := rapid.IntRange(1, 40).Draw(t, "length")
		versions, holder := make([]uint64, n), rapid.IntRange(0, n-1).Draw(t, "holder")
		dodges := rapid.IntRange(0, 5).Draw(t, "dodges")
		all := make([]probeFunc, n)
		for i := range all {
			all[i] = func() (uint64, bool) {
				if holder == i && dodges > 0 {
					dodges--
					holder = rapid.IntRange(0, n-1).Draw(t, "next holder")
					versions[holder]++
				}
				return versions[i], holder != i
			}
		}
		if at, found := Find(all, InTurn(), rapid.IntRange(0, n-1).Draw(t, "start")); !found || at != holder {
			t.Fatalf("Find = %d, %t with the item at %d", at, found, holder)
		}
	})
}

func TestFindProbesAnEmptyArrayTwice(t *testing.T) {
	for _, n := range []int{1, 2, 15, 16, 17, 128, 129, 1000} {
		probes := make([]int, n)
		all := make([]probeFunc, n)
		for i := range all {
			all[i] = func() (uint64, bool) { probes[i]++; return uint64(i), true }
		}
		if _, found := Find(all, InTurn(), n/2); found || slices.Min(probes) != 2 || slices.Max(probes) != 2 {
			t.Errorf("length %d: found = %t after the probes %v", n, found, probes)
		}
	}
}

func TestFindRewindsToTheCheckpointBeforeAChange(t *testing.T) {
	const stride, changed = 32, 5*32 + 7
	var visits []int
	all := make([]probeFunc, checkpoints*stride)
	for i := range all {
		all[i] = func() (version uint64, empty bool) {
			visits = append(visits, i)
			if i == changed && len(visits) > len(all) {
				version = 1
			}
			return version, true
		}
	}
	if _, found := Find(all, InTurn(), 0); found {
		t.Fatal("found an item in empty containers")
	}
	if again := visits[len(all)+6*stride:]; again[0] != 5*stride || len(again) != 2*len(all) {
		t.Errorf("the search began again at %d, and made %d more probes", again[0], len(again))
	}
}

// findStoring is Find as the paper first gives it, with room for every version.
func findStoring[C Prober](all []C, order Order, at int, versions []uint64) (index int, found bool) {
search:
	for {
		for pass := range 2 {
			for i := range all {
				version, empty := all[at].Probe()
				switch {
				case !empty:
					return at, true
				case pass == 0:
					versions[i] = version
				case version != versions[i]:
					continue search
				}
				at = order.Next(at, len(all))
			}
		}
		return 0, false
	}
}

// BenchmarkEmptyScan sets folding beside storing every version, which is given its room in advance.
// scratch-B is the memory that each consumer needs for the scan.
func BenchmarkEmptyScan(b *testing.B) {
	for _, n := range []int{32, 2048, 1 << 17} {
		all, order, versions := NewArray[uint64](n, Kind{}), Jumps(n, 1664525, 1), make([]uint64, n)
		run := func(name string, scratch uintptr, find func() (int, bool)) {
			b.Run(fmt.Sprintf("lists=%d/versions=%s", n, name), func(b *testing.B) {
				for b.Loop() {
					if _, found := find(); found {
						b.Fatal("found an item in empty lists")
					}
				}
				b.ReportMetric(float64(scratch), "scratch-B")
			})
		}
		run("folded", checkpoints*unsafe.Sizeof(atomics.Fold{}), func() (int, bool) { return Find(all, order, 0) })
		run("stored", uintptr(8*n), func() (int, bool) { return findStoring(all, order, 0, versions) })
	}
}
