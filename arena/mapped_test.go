//go:build linux && !race && !purego && !shoalsim

package arena_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/arena"
	"github.com/shoal/shoal/internal/topology"
)

func burstBytes() int {
	if testing.Short() {
		return 16 << 20
	}
	return 100 << 20
}

func memoryOf(chunks []*arena.Chunk[uint64]) [][]uint64 {
	memory := make([][]uint64, len(chunks))
	for i, c := range chunks {
		memory[i] = c.Items()
	}
	return memory
}

// resident returns how many bytes of memory have pages, by the kernel's account.
func resident(t *testing.T, memory [][]uint64) int {
	t.Helper()
	page, total := os.Getpagesize(), 0
	present := make([]byte, (len(memory[0])*8+page-1)/page)
	for _, items := range memory {
		if _, _, errno := unix.Syscall(unix.SYS_MINCORE, uintptr(unsafe.Pointer(&items[0])), uintptr(len(items)*8),
			uintptr(unsafe.Pointer(&present[0]))); errno != 0 {
			t.Fatal("mincore:", errno)
		}
		for _, flags := range present {
			total += int(flags&1) * page
		}
	}
	return total
}

func TestOnlyItemsWithoutPointersAreMapped(t *testing.T) {
	if !newArena[[3]uint64](t, 1).Alloc(0).Mapped() || newArena[job](t, 1).Alloc(0).Mapped() {
		t.Error("a chunk is in the wrong kind of memory")
	}
}

func TestRefusedMappingFallsBackToTheHeap(t *testing.T) {
	const fresh = 77 // a node for which nothing is mapped yet
	defer topology.Override([]int{0, fresh}, nil, func() int { return 0 })()
	arena.RefuseMappings(t)
	a := newArena[uint64](t, 1024)
	chunks := allocBytes(a, fresh, 2*arena.HugeSlab, 1)
	wrong := func(c *arena.Chunk[uint64]) bool { return c.Mapped() || !holdsOnly(c.Items(), 1) }
	if slices.ContainsFunc(chunks, wrong) {
		t.Error("a chunk is mapped, or lost its contents")
	}
	freeAll(chunks)
	if inUse, idle := a.Account(); inUse != 0 || idle > arena.FirstReserve {
		t.Errorf("%d bytes count as in use and %d as idle", inUse, idle)
	}
}

func TestFreeGivesPagesBackAtOnce(t *testing.T) {
	for name, c := range map[string]struct {
		shuffle bool
		keep    int
	}{"in order": {false, 0}, "at random, but for a few": {true, 40}} {
		t.Run(name, func(t *testing.T) {
			a := newArena[uint64](t, arena.Fit[uint64](8<<10))
			chunks := allocBytes(a, 0, burstBytes(), 1)
			memory := memoryOf(chunks)
			if got := resident(t, memory); got < burstBytes() {
				t.Fatalf("only %d KiB of the burst are resident", got>>10)
			}
			if c.shuffle {
				rand.New(rand.NewPCG(1, 2)).Shuffle(len(chunks), func(i, j int) {
					chunks[i], chunks[j] = chunks[j], chunks[i]
				})
			}
			kept := chunks[:c.keep]
			freeAll(chunks[c.keep:])
			if got, most := resident(t, memory), arena.FirstReserve+c.keep*a.ChunkBytes()*3/2; got > most {
				t.Errorf("%d KiB are still resident, want at most %d", got>>10, most>>10)
			}
			if slices.ContainsFunc(kept, func(c *arena.Chunk[uint64]) bool { return !holdsOnly(c.Items(), 1) }) {
				t.Error("a chunk in use lost its contents")
			}
			freeAll(kept)
		})
	}
}

func TestDroppedArenaGivesPagesBack(t *testing.T) {
	chunks := allocBytes(newArena[uint64](t, arena.Fit[uint64](8<<10)), 0, 3*arena.HugeSlab, 1)
	memory := memoryOf(chunks)
	freeAll(chunks[:100])
	collectUntil(t, "no page is resident", func() bool { return resident(t, memory) == 0 })
}

func TestMappingsStayFew(t *testing.T) {
	mappings := func() int {
		maps, err := os.ReadFile("/proc/self/maps")
		if err != nil {
			t.Fatal(err)
		}
		return bytes.Count(maps, []byte("\n"))
	}
	before := mappings()
	var held []*arena.Chunk[uint64]
	for range 1000 {
		held = append(held, newArena[uint64](t, 1).Alloc(0))
	}
	// Every other huge slab is broken up and then released, which would leave the most seams.
	a := newArena[uint64](t, 1024)
	var stragglers []*arena.Chunk[uint64]
	for i, c := range allocBytes(a, 0, burstBytes(), 1) {
		switch i % (2 * arena.HugeSlab / a.ChunkBytes()) {
		case 0:
			held = append(held, c)
		case arena.HugeSlab / a.ChunkBytes():
			stragglers = append(stragglers, c)
		default:
			c.Free()
		}
	}
	freeAll(stragglers)
	collectUntil(t, "nothing is idle", func() bool { _, idle := a.Account(); return idle == 0 })
	if grown := mappings() - before; grown > 30 {
		t.Errorf("%d more mappings", grown)
	}
	runtime.KeepAlive(held)
}
