package asm

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
	"unsafe"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

type implementation struct {
	name     string
	exchange func(u *Uint128, oldLo, oldHi, lo, hi uint64) (uint64, uint64)
	crc32c   func(uint32, uint64) uint32
	fences   [3]func() // load, store, full
	pause    func()
	prefetch func(*byte)
	cycles   func() uint64
}

var implementations = []implementation{{
	name:     "chosen",
	exchange: (*Uint128).exchange,
	crc32c:   CRC32C,
	fences:   [3]func(){LoadFence, StoreFence, FullFence},
	pause:    Pause,
	prefetch: Prefetch[byte],
	cycles:   Cycles,
}, {
	name:     "twin",
	exchange: (*Uint128).exchangeGo,
	crc32c:   func(crc uint32, word uint64) uint32 { return ^crc32cGo(^crc, word) },
	fences:   [3]func(){fenceGo, fenceGo, fenceGo},
	pause:    pauseGo,
	prefetch: func(p *byte) { prefetchGo(unsafe.Pointer(p)) },
	cycles:   cyclesGo,
}}

func each(t *testing.T, test func(*testing.T, implementation)) {
	for _, impl := range implementations {
		t.Run(impl.name, func(t *testing.T) { test(t, impl) })
	}
}

// Neighbours in an array lie 24 bytes apart, so two of them have both alignments.
type bothAlignments [2]Uint128

func TestExchangeNeedsBothHalvesToMatch(t *testing.T) {
	each(t, func(t *testing.T, impl implementation) {
		values := []uint64{0, 1, 1 << 32, math.MaxUint64}
		random := rand.New(rand.NewPCG(1, 2))
		pick := func() [2]uint64 { return [2]uint64{values[random.IntN(4)], values[random.IntN(4)]} }
		words, model := make([]Uint128, 4), make([][2]uint64, 4)
		for range 5000 {
			i, old, next := random.IntN(len(words)), pick(), pick()
			if lo, hi := impl.exchange(&words[i], old[0], old[1], next[0], next[1]); model[i] != [2]uint64{lo, hi} {
				t.Fatalf("word %d holds %#x, %#x, want %#x", i, lo, hi, model[i])
			}
			if model[i] == old {
				model[i] = next
			}
		}
	})
}

func TestExchangeNeitherTearsNorLosesUpdates(t *testing.T) {
	const writers, rounds = 4, 20_000
	each(t, func(t *testing.T, impl implementation) {
		words := new(bothAlignments)
		for i := range words {
			var wg sync.WaitGroup
			for range writers {
				wg.Go(func() {
					var lo, hi uint64
					for done := 0; done < rounds; {
						seenLo, seenHi := impl.exchange(&words[i], lo, hi, lo+1, hi-1)
						if seenLo != -seenHi {
							t.Errorf("torn read: %#x, %#x", seenLo, seenHi)
							return
						}
						if seenLo == lo {
							done++
						}
						lo, hi = seenLo, seenHi
					}
				})
			}
			wg.Wait()
			if lo, _ := impl.exchange(&words[i], 0, 0, 0, 0); lo != writers*rounds {
				t.Errorf("counted %d, want %d", lo, writers*rounds)
			}
		}
	})
}

func checkUint128(t *testing.T, u *Uint128) {
	t.Helper()
	if !u.CompareAndSwap(0, 0, 1, 2) || u.CompareAndSwap(1, 0, 3, 4) || u.CompareAndSwap(0, 2, 3, 4) {
		t.Error("CompareAndSwap did not compare both halves")
	}
	if lo, hi := u.Load(); lo != 1 || hi != 2 {
		t.Errorf("Load() = %d, %d, want 1, 2", lo, hi)
	}
	if u.words[1] != 1 {
		t.Error("the low half is not the middle word, where atomics.Tagged keeps its pointer")
	}
}

var global bothAlignments

func TestUint128WorksWhereverItLies(t *testing.T) {
	global = bothAlignments{}
	fields := make([]struct {
		_ byte
		u Uint128
		_ [9]byte
	}, 4)
	for _, u := range []*Uint128{&global[0], &global[1], &fields[0].u, &fields[1].u, &fields[2].u, new(Uint128)} {
		checkUint128(t, u)
	}
}

//go:noinline
func growStack(depth int) byte {
	var frame [1024]byte
	if depth > 0 {
		frame[depth] = growStack(depth - 1)
	}
	return frame[depth/2]
}

func TestUint128SurvivesAMovingStack(t *testing.T) {
	if unsafe.Alignof(uintptr(0)) < 8 {
		t.Skip("a 32-bit stack is aligned to 4 bytes, so the compiler keeps every Uint128 on the heap")
	}
	var words bothAlignments
	for i := range words {
		checkUint128(t, &words[i])
	}
	before := uintptr(unsafe.Pointer(&words))
	growStack(500)
	if uintptr(unsafe.Pointer(&words)) == before {
		t.Fatal("the words did not move, so they escaped to the heap")
	}
	for i := range words {
		if lo, hi := words[i].Load(); lo != 1 || hi != 2 {
			t.Errorf("word %d holds %d, %d, want 1, 2", i, lo, hi)
		}
	}
}

func TestCRC32CMatchesHashCRC32(t *testing.T) {
	table := crc32.MakeTable(crc32.Castagnoli)
	each(t, func(t *testing.T, impl implementation) {
		random := rand.New(rand.NewPCG(3, 4))
		words := []uint64{0, 1, math.MaxUint64}
		for range 2000 {
			words = append(words, random.Uint64())
		}
		var crc uint32
		for _, word := range words {
			want := crc32.Update(crc, table, binary.LittleEndian.AppendUint64(nil, word))
			if got := impl.crc32c(crc, word); got != want {
				t.Fatalf("CRC32C(%#x, %#x) = %#x, want %#x", crc, word, got, want)
			}
			crc = want
		}
	})
}

func TestHintsAndFencesNeitherFaultNorAllocate(t *testing.T) {
	each(t, func(t *testing.T, impl implementation) {
		line := new(byte)
		allocs := testing.AllocsPerRun(100, func() {
			for _, fence := range impl.fences {
				fence()
			}
			impl.pause()
			impl.prefetch(line)
			impl.prefetch(nil)
			PrefetchAll(make([]byte, 200))
			PrefetchAll(make([]struct{}, 3))
			PrefetchAll[byte](nil)
			PrefetchWrite(line)
			PrefetchWrite(new(struct{}))
			PrefetchWrite[[200]byte](nil)
		})
		if allocs != 0 {
			t.Errorf("%v allocations", allocs)
		}
	})
}

func TestCyclesGrow(t *testing.T) {
	each(t, func(t *testing.T, impl implementation) {
		before := impl.cycles()
		time.Sleep(20 * time.Millisecond)
		if after := impl.cycles(); after <= before {
			t.Errorf("the counter went from %d to %d", before, after)
		}
	})
}

func TestInUseNamesEveryOperation(t *testing.T) {
	in := InUse()
	t.Log(runtime.GOARCH, in)
	if (in.cas128 != pureGo) != LockFree128() || (in.crc32c != pureGo) != hasCRC32C {
		t.Errorf("%v, but LockFree128 is %v and hasCRC32C is %v", in, LockFree128(), hasCRC32C)
	}
	for _, field := range strings.Fields(in.String()) {
		if strings.HasSuffix(field, "=") {
			t.Errorf("%q names nothing", field)
		}
	}
}
