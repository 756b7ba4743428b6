package arena_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"unsafe"
	"weak"

	"github.com/shoal/shoal/arena"
	"github.com/shoal/shoal/internal/topology"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// job has a pointer, and a size that divides no page.
type job struct {
	id   [2]uintptr
	data *int
}

func newArena[T any](t testing.TB, length int) *arena.Arena[T] {
	t.Helper()
	a, err := arena.New[T](length)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// allocBytes returns chunks of about bytes in all, each filled with item.
func allocBytes[T any](a *arena.Arena[T], node, bytes int, item T) []*arena.Chunk[T] {
	chunks := make([]*arena.Chunk[T], max(bytes/max(a.ChunkBytes(), 4096), 3))
	for i := range chunks {
		chunks[i] = a.Alloc(node)
		fill(chunks[i].Items(), item)
	}
	return chunks
}

func fill[T any](items []T, item T) {
	items[0] = item
	for n := 1; n < len(items); n *= 2 {
		copy(items[n:], items[:n])
	}
}

func freeAll[T any](chunks []*arena.Chunk[T]) {
	for _, c := range chunks {
		c.Free()
	}
}

func holdsOnly[T comparable](items []T, want T) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return item != want })
}

func requireNothingHeld[T any](t *testing.T, a *arena.Arena[T]) {
	t.Helper()
	if inUse, idle := a.InUse(), a.IdleBytes(); inUse != 0 || idle != 0 {
		t.Errorf("%v: %d chunks count as in use, and %d bytes as idle", reflect.TypeFor[T](), inUse, idle)
	}
}

// collectUntil runs the collector until done, since cleanups run in their own time.
func collectUntil(t *testing.T, what string, done func() bool) {
	t.Helper()
	if !testkit.Eventually(t, func() bool { runtime.GC(); return done() }) {
		t.Fatal("timed out waiting until", what)
	}
}

func TestChunksAreAlignedZeroAndApart(t *testing.T) {
	for _, page := range []int{4 << 10, 16 << 10, 64 << 10} {
		t.Run(fmt.Sprint("page=", page), func(t *testing.T) {
			arena.SetPageSize(t, page)
			page = max(page, os.Getpagesize())
			for _, length := range []int{1, 1000} {
				checkShape(t, length, page, byte(1))
				checkShape(t, length, page, [3]uint32{1, 2, 3})
				checkShape(t, length, page, new(int))
				checkShape(t, length, page, any("text"))
				checkShape(t, length, min(page, 8<<10), job{data: new(int)})
			}
			checkShape(t, 3, page, [9000]byte{8999: 1})
			checkShape(t, 3, min(page, 8<<10), [3000]*int{2999: new(int)})
			if !testing.Short() {
				checkShape(t, 300, page, [9000]byte{8999: 1})
			}
		})
	}
}

func checkShape[T comparable](t *testing.T, length, align int, item T) {
	var zero T
	name := fmt.Sprintf("%d of %v", length, reflect.TypeFor[T]())
	a := newArena[T](t, length)
	if bytes := a.ChunkBytes(); bytes%align != 0 || bytes < length*int(unsafe.Sizeof(item)) {
		t.Fatalf("%s: ChunkBytes is %d", name, bytes)
	}
	for range 2 { // the second round gets used chunks
		var chunks []*arena.Chunk[T]
		for range max(3, 400<<10/a.ChunkBytes()) {
			c := a.Alloc(0)
			items := c.Items()
			if len(items) != length || cap(items) != length || uintptr(unsafe.Pointer(&items[0]))%uintptr(align) != 0 {
				t.Fatalf("%s: got %d items, capacity %d, at %p", name, len(items), cap(items), &items[0])
			}
			if !holdsOnly(items, zero) {
				t.Fatalf("%s: a chunk is not zero, or overlaps another", name)
			}
			fill(items, item)
			chunks = append(chunks, c)
		}
		freeAll(chunks)
	}
}

func TestItemsWithoutSize(t *testing.T) {
	a := newArena[struct{}](t, math.MaxInt)
	chunks := make([]*arena.Chunk[struct{}], 5000)
	for i := range chunks {
		chunks[i] = a.Alloc(0)
	}
	if n := len(chunks[4999].Items()); n != math.MaxInt || a.ChunkBytes() != 0 {
		t.Errorf("got %d items in %d bytes", n, a.ChunkBytes())
	}
	freeAll(chunks)
	requireNothingHeld(t, a)
}

func TestFit(t *testing.T) {
	page := os.Getpagesize()
	for i, c := range []struct{ got, want int }{
		{arena.Fit[uint64](2 * page), page / 4},
		{arena.Fit[uint64](2*page + 100), page / 4},
		{arena.Fit[uint64](2*page - 100), page / 4},
		{arena.Fit[uint64](-5), page / 8},
		{arena.Fit[[24]byte](page), page / 24},
		{arena.Fit[[1 << 20]byte](page), 1},
		{arena.Fit[struct{}](777), 777},
		{arena.Fit[struct{}](0), 1},
		{arena.Fit[uint64](math.MaxInt), 1 << 27},
	} {
		if c.got != c.want {
			t.Errorf("case %d: got %d, want %d", i, c.got, c.want)
		}
	}
}

func TestBadLength(t *testing.T) {
	for _, length := range []int{0, -1, 1<<27 + 1, math.MaxInt} {
		want := fmt.Sprintf("length is %d, but must be from 1 to %d", length, 1<<27)
		if _, err := arena.New[uint64](length); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

func TestZeroValuesPanic(t *testing.T) {
	testkit.Panics(t, "Alloc", "arena.Arena is a zero value", func() { new(arena.Arena[int]).Alloc(0) })
	testkit.Panics(t, "Items", "arena.Chunk is a zero value", func() { new(arena.Chunk[int]).Items() })
}

func TestSecondFreeDoesNothing(t *testing.T) {
	a := newArena[int](t, 1)
	c := a.Alloc(0)
	c.Free()
	c.Free()
	requireNothingHeld(t, a)
	if first, second := a.Alloc(0), a.Alloc(0); first == second {
		t.Error("one chunk was handed out twice")
	}
}

func TestItemsAfterFreePanics(t *testing.T) {
	c := newArena[int](t, 1).Alloc(0)
	c.Free()
	testkit.Panics(t, "Items", "used after Free", func() { c.Items() })
}

func TestItemsOutliveTheirChunk(t *testing.T) {
	for _, keepArena := range []bool{true, false} {
		var a *arena.Arena[uint64]
		var kept [][]uint64
		testkit.Aside(t, func() {
			a = newArena[uint64](t, 512)
			for _, c := range allocBytes(a, 0, 100<<10, 7) { // a full slab, and a part of one
				kept = append(kept, c.Items())
			}
		})
		if !keepArena {
			a = newArena[uint64](t, 512)
		}
		for range 3 {
			testkit.Gauge(testkit.Heap).Settled()
			freeAll(allocBytes(a, 0, 256<<10, 9))
			freeAll(allocBytes(newArena[uint64](t, 512), 0, 256<<10, 9))
		}
		if slices.ContainsFunc(kept, func(items []uint64) bool { return !holdsOnly(items, 7) }) {
			t.Errorf("items were overwritten; the arena was kept: %v", keepArena)
		}
	}
}

func TestIdleArenaIsSmall(t *testing.T) {
	if size := unsafe.Sizeof(arena.Arena[job]{}); size > 64 {
		t.Errorf("an Arena takes %d bytes", size)
	}
	if n := testing.AllocsPerRun(100, func() { _, _ = arena.New[uint64](1024) }); n > 1 {
		t.Errorf("New makes %v allocations", n)
	}
}

func TestSteadyFlowAllocatesNothing(t *testing.T) {
	checkSteadyFlow[uint64](t)
	checkSteadyFlow[job](t)
}

func checkSteadyFlow[T any](t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // a collection takes the idle chunks
	a := newArena[T](t, arena.Fit[T](8<<10))
	backlog := make([]*arena.Chunk[T], 1<<20/a.ChunkBytes())
	if n := testing.AllocsPerRun(20, func() {
		for i := range backlog {
			backlog[i] = a.Alloc(0)
		}
		freeAll(backlog)
	}); n > 0 {
		t.Errorf("%v: %v allocations per swing", reflect.TypeFor[T](), n)
	}
}

func TestCollectorSeesItems(t *testing.T) {
	checkCollectorSees(t, func(p *int) *int { return p })
	checkCollectorSees(t, func(p *int) any { return p })
	checkCollectorSees(t, func(p *int) job { return job{data: p} })
	checkCollectorSees(t, func(p *int) [5]job { return [5]job{4: {data: p}} })
	checkCollectorSees(t, func(p *int) unsafe.Pointer { return unsafe.Pointer(p) })
	checkCollectorSees(t, func(p *int) func() int { return func() int { return *p } })
	checkCollectorSees(t, func(p *int) []int { return unsafe.Slice(p, 1) })
}

// checkCollectorSees requires what an item points to to live until Free, and no longer.
func checkCollectorSees[T any](t *testing.T, wrap func(*int) T) {
	a := newArena[T](t, 7)
	var chunks []*arena.Chunk[T]
	var targets []weak.Pointer[int]
	for range 40 {
		c := a.Alloc(0)
		for i := range c.Items() {
			target := &new([8]int)[0] // too large to share a block with its neighbours
			c.Items()[i] = wrap(target)
			targets = append(targets, weak.Make(target))
		}
		chunks = append(chunks, c)
	}
	runtime.GC()
	if slices.ContainsFunc(targets, func(w weak.Pointer[int]) bool { return w.Value() == nil }) {
		t.Fatalf("%v: the collector freed what an item points to", reflect.TypeFor[T]())
	}
	freeAll(chunks)
	collectUntil(t, "freed items let go", func() bool {
		return !slices.ContainsFunc(targets, func(w weak.Pointer[int]) bool { return w.Value() != nil })
	})
	runtime.KeepAlive(chunks)
}

func TestDroppedArenaIsCollectedThoughItemsPointToIt(t *testing.T) {
	a := newArena[any](t, 2)
	c := a.Alloc(0)
	copy(c.Items(), []any{a, c})
	dropped := weak.Make(c)
	collectUntil(t, "the chunk is collected", func() bool { return dropped.Value() == nil })
}

func TestChunkOutlivesItsArena(t *testing.T) {
	a := newArena[uint64](t, 512)
	c, dropped := a.Alloc(0), weak.Make(a)
	fill(c.Items(), 7)
	collectUntil(t, "the arena is collected", func() bool { return dropped.Value() == nil })
	for range 3 {
		runtime.GC()
		freeAll(allocBytes(newArena[uint64](t, 512), 0, 256<<10, 9))
	}
	if !holdsOnly(c.Items(), 7) {
		t.Error("the chunk lost its contents")
	}
	c.Free()
}

func TestStaleItemsDoNotFault(t *testing.T) {
	a := newArena[uint64](t, 1024)
	var stale [][]uint64
	chunks := allocBytes(a, 0, 6<<20, 1)
	for _, c := range chunks {
		stale = append(stale, c.Items())
		c.Free()
	}
	for _, items := range stale {
		items[0] = 2
	}
	for range chunks {
		if c := a.Alloc(0); c.Items()[0] != 0 {
			t.Fatal("a write between Free and Alloc shows in a later chunk")
		}
	}
}

func TestStalledGoroutineHoldsNobodyUp(t *testing.T) {
	a := newArena[uint64](t, 1024)
	before := allocBytes(a, 0, 1<<20, 1)
	resume := a.Stall()
	freeAll(before)
	freeAll(allocBytes(a, 0, 1<<20, 2))
	resume()
	requireNothingHeld(t, a)
}

func TestEachNodeHasItsOwnChunks(t *testing.T) {
	defer topology.Override([]int{0, 4}, nil, func() int { return 0 })()
	a := newArena[uint64](t, 1024)
	for _, c := range []struct{ node, home int }{{0, 0}, {4, 4}, {0, 0}, {-1, 0}, {99, 0}, {4, 4}} {
		chunk := a.Alloc(c.node)
		if chunk.Home() != c.home {
			t.Errorf("Alloc(%d) is at home on node %d, want %d", c.node, chunk.Home(), c.home)
		}
		chunk.Free()
	}
}

func TestNoChunkHasTwoUsers(t *testing.T) {
	checkChurn(t, func(n int) uint64 { return uint64(n) })
	checkChurn(t, func(n int) job { return job{id: [2]uintptr{uintptr(n)}} })
}

// checkChurn has goroutines free each other's chunks in random order, with backlogs that swing widely.
func checkChurn[T comparable](t *testing.T, stamp func(int) T) {
	type stamped struct {
		chunk *arena.Chunk[T]
		stamp T
	}
	const workers = 4
	rounds := 12
	if testing.Short() {
		rounds = 3
	}
	var zero T
	a := newArena[T](t, arena.Fit[T](8<<10))
	check := func(c *arena.Chunk[T], want T) {
		if items := c.Items(); items[0] != want || items[len(items)-1] != want {
			t.Errorf("a chunk holds %v and %v, want %v", items[0], items[len(items)-1], want)
		}
	}
	backlogs := make(chan []stamped, workers)
	var group sync.WaitGroup
	for worker := range workers {
		group.Go(func() {
			random := rand.New(rand.NewPCG(1, uint64(worker)))
			for round := range rounds {
				backlog := make([]stamped, random.IntN(6<<20/a.ChunkBytes()))
				for i := range backlog {
					s := stamped{a.Alloc(0), stamp(1 + worker + workers*(round+rounds*i))}
					check(s.chunk, zero)
					items := s.chunk.Items()
					items[0], items[len(items)-1] = s.stamp, s.stamp
					backlog[i] = s
				}
				backlogs <- backlog
				runtime.Gosched()
				backlog = <-backlogs
				if round%2 == 0 {
					random.Shuffle(len(backlog), func(i, j int) { backlog[i], backlog[j] = backlog[j], backlog[i] })
				}
				for _, s := range backlog {
					check(s.chunk, s.stamp)
					s.chunk.Free()
				}
			}
		})
	}
	group.Wait()
	requireNothingHeld(t, a)
}

func TestOneCollectionLeavesOnlySlabsInUse(t *testing.T) {
	for _, nodes := range [][]int{{0}, {0, 1}} {
		restore := topology.Override(nodes, nil, func() int { return 0 })
		checkOneCollection[uint64](t)
		checkOneCollection[job](t)
		restore()
	}
}

func checkOneCollection[T any](t *testing.T) {
	const kept = 5
	var zero T
	a, before := newArena[T](t, arena.Fit[T](8<<10)), testkit.Gauge(testkit.Heap).Settled()
	var stragglers []*arena.Chunk[T]
	testkit.Aside(t, func() {
		chunks := allocBytes(a, 0, 16<<20, zero)
		testkit.Random(1).Shuffle(len(chunks), func(i, j int) { chunks[i], chunks[j] = chunks[j], chunks[i] })
		stragglers = slices.Clone(chunks[:kept])
		freeAll(chunks[kept:])
	})
	const bookkeeping = 48 << 10
	grown, told := int(testkit.Heap()-before), a.IdleBytes()+kept*a.ChunkBytes()
	if told > kept*256<<10 || grown > told+bookkeeping || grown < told-bookkeeping {
		t.Errorf("%T: %d chunks keep %d KiB of heap, and the arena tells of %d", zero, kept, grown>>10, told>>10)
	}
	freeAll(stragglers)
	requireNothingHeld(t, a)
}
