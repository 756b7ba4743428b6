//go:build shoalsim

package pools_test

import (
	"fmt"
	"testing"

	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/verify/simtest"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/salsa"
)

// In the simulator a lease has at most two items. The ring is searched in package fifo.

func grown(opts ...pools.Option) (*pools.Pool[int], error) {
	pool, err := pools.New[int](opts...)
	if err == nil {
		pools.Grow(pool)
	}
	return pool, err
}

func TestSimConformance(t *testing.T) {
	simtest.Pool(t, "unbounded", grown, 0, simtest.Options{Preemptions: 2})
	simtest.Pool(t, "capacity 2", grown, 2, simtest.Options{Preemptions: 1})
	simtest.Pool(t, "capacity 4", grown, 4, simtest.Options{Preemptions: 1})
}

// The items move from the ring to SALSA against every kind of call, and in the middle of random scripts.
func TestSimMove(t *testing.T) {
	cases := []simtest.Case{
		{Name: "against a put", Setup: "a", Threads: []string{"move", "a b?"}},
		{Name: "against a get", Setup: "a a", Threads: []string{"move", "x y?"}},
		{Name: "against calls on the pool", Setup: "p", Threads: []string{"move", "p g", "g?"}},
		{Name: "against batches", Setup: "a", Threads: []string{"move", "a x3 a2"}},
		{Name: "against a sleeping get", Threads: []string{"x", "move a"}},
		{Name: "against a sleeping put", Setup: "a a", Threads: []string{"b", "move x"}},
		{Name: "against a cancelled get", Threads: []string{"x~", "move", "cancel"}},
		{Name: "against close", Setup: "a", Threads: []string{"move", "close b? x x?"}},
		{Name: "against close and a sleeper", Threads: []string{"x", "move", "close"}},
		{Name: "twice", Setup: "a", Threads: []string{"move a", "move x"}},
	}
	move := pools.Grow[int]
	simtest.Pool(t, "case", pools.New[int], 2, simtest.Options{Only: true, Cases: cases, Preemptions: 1, Move: move})
	simtest.Pool(t, "capacity 3", pools.New[int], 3, simtest.Options{Preemptions: 1, Runs: 1000, Move: move})
	earned := func(opts ...pools.Option) (*pools.Pool[int], error) {
		return pools.New[int](append(opts, pools.GrowAfter(2))...)
	}
	grew := []string{"pools.grow"}
	simtest.Pool(t, "by a put", earned, 4, simtest.Options{Only: true, Preemptions: 1, Cases: []simtest.Case{
		{Name: "two puts", Setup: "a a", Threads: []string{"a", "p", "x"}, Reach: grew},
		{Name: "a batch against close", Setup: "a", Threads: []string{"a3", "close x?"}, Reach: grew},
	}})
}

// A simBag takes two steps per call, so that a search spends its preemptions on the pool.
type simBag struct {
	mu    sched.Mutex
	items []int
}

func (b *simBag) NewProducer() *simBag { return b }
func (b *simBag) NewConsumer() *simBag { return b }
func (b *simBag) Release()             {}

func (b *simBag) Put(item int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.items = append(b.items, item)
}

func (b *simBag) Get() (item int, ok bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if ok = len(b.items) > 0; ok {
		item, b.items = b.items[0], b.items[1:]
	}
	return item, ok
}

func overSimBag(opts ...pools.Option) (*pools.Pool[int], error) {
	return pools.Over(new(simBag), opts...)
}

func TestSimOverALockedBag(t *testing.T) {
	simtest.Pool(t, "unbounded", overSimBag, 0, simtest.Options{})
	simtest.Pool(t, "capacity 1", overSimBag, 1, simtest.Options{})
	simtest.Pool(t, "capacity 4", overSimBag, 4, simtest.Options{})
}

func TestSimLeases(t *testing.T) {
	// a is in high gear, and holds a lease on the last room.
	const leased = "a a a a x x x x a a a a a a a"
	revoked := []string{"pools.endLeases"}
	cases := []simtest.Case{
		{Name: "idle holder", Setup: leased, Threads: []string{"b?", "c?"}},
		{Name: "revoked under a put", Setup: leased, Threads: []string{"a?", "b?"}, Reach: revoked},
		{Name: "revoked under a batch", Setup: leased, Threads: []string{"a2", "b? x"}, Reach: revoked},
		{Name: "revoked, then closed", Setup: leased, Threads: []string{"a?", "b? close x?"}, Reach: revoked},
		{Name: "revoked under a get", Setup: leased + " a", Threads: []string{"x", "b?"}, Reach: revoked},
	}
	simtest.Pool(t, "salsa", grown, 8, simtest.Options{Only: true, Cases: cases})
	simtest.Pool(t, "locked bag", overSimBag, 8, simtest.Options{Only: true, Cases: cases})
}

func TestSimFastPaths(t *testing.T) {
	fast := []string{"salsacore.Publish", "salsacore.Claim"}
	const warm = "a a a a x x x x"
	simtest.Pool(t, "case", overLongChunks, 6, simtest.Options{Only: true, Cases: []simtest.Case{
		{Name: "put meets sleeper", Setup: warm, Threads: []string{"a", "x"}, Reach: fast[:1]},
		{Name: "close against put", Setup: warm, Threads: []string{"a", "close x"}, Reach: fast[:1]},
		{Name: "get meets sleeper", Setup: "a6 x x x x a4", Threads: []string{"b", "x"}, Reach: fast[1:]},
		{Name: "robbery", Setup: "a6 x x x x", Threads: []string{"x x?", "y"}, Reach: []string{"salsacore.revoke"}},
	}})
}

// An owner that is robbed under a claim may have got the item, and must find that out before it does anything else.
func TestSimOpenClaims(t *testing.T) {
	const owner = "a6 x x x x x" // of the last item
	robbed := []string{"salsacore.revoke"}
	simtest.Pool(t, "case", overLongChunks, 0, simtest.Options{Only: true, Cases: []simtest.Case{
		{Name: "thief finds it empty", Setup: owner, Threads: []string{"x?", "y? y?"}, Reach: robbed},
	}})
	simtest.Pool(t, "case", overLongChunks, 0, simtest.Options{Only: true, Preemptions: 1, Cases: []simtest.Case{
		{Name: "thief sleeps", Setup: owner, Threads: []string{"x", "y"}, Reach: robbed},
		{Name: "thief sleeps, owner leaves", Setup: owner, Threads: []string{"x~ x-", "cancel y"}, Reach: robbed},
		{Name: "no handles", Setup: "p6 g g g g g", Threads: []string{"g", "y"}},
	}})
}

// A Close goes by a producer's count, so the lane must be listed before that grows.
func TestSimDismissedLane(t *testing.T) {
	const idle = "a b c x x x "
	simtest.Pool(t, "case", overLongChunks, 0, simtest.Options{Only: true, Preemptions: 1, Cases: []simtest.Case{
		{Name: "before the put", Setup: idle + "x? x?", Threads: []string{"a", "close x?"}},
		{Name: "under the put", Setup: idle, Threads: []string{"a", "x? x? close x?"}, Reach: []string{"salsacore.dismiss"}},
	}})
}

// Chunks that outlast a script keep handles on their fast paths, which the usual tiny ones seldom do.
func TestSimLongChunks(t *testing.T) {
	warm := simtest.Options{Preemptions: 1, WarmUp: "a a a a a a x x x x x", Runs: 4000}
	simtest.Pool(t, "unbounded", overLongChunks, 0, warm)
	simtest.Pool(t, "capacity 8", overLongChunks, 8, warm)
}

// Within its window a put looks at nothing but its gear.
func TestSimWindows(t *testing.T) {
	const warm = "a a a a x x x x"
	simtest.Pool(t, "unbounded", overLongChunks, 0, simtest.Options{Only: true, Preemptions: 1, Cases: []simtest.Case{
		{Name: "put meets sleeper", Setup: warm, Threads: []string{"a", "x"}, Preemptions: 2},
		{Name: "first puts meet two sleepers", Threads: []string{"x", "y", "a a"}},
		{Name: "puts meet sleepers in turn", Setup: warm, Threads: []string{"x x", "y", "a a a"}},
		{Name: "puts after close", Setup: warm, Threads: []string{"a a a a", "close x?"}},
		{Name: "close against put", Setup: warm, Threads: []string{"a", "close x"}, Preemptions: 2},
	}})
	simtest.Pool(t, "bounded", overLongChunks, 8, simtest.Options{Only: true, Preemptions: 1, Cases: []simtest.Case{
		{Name: "puts beyond the lease", Setup: warm + " a a a a a a", Threads: []string{"a? a? a? a?", "x?"}},
		{Name: "puts after a revocation", Setup: warm + " a a a a a a a", Threads: []string{"a? a? a? a?", "b?"}},
	}})
}

// In low gear each of a put's two stores is its own fence. The empty get shifts the producer down.
func TestSimLowGear(t *testing.T) {
	const slow = "a x x? a x"
	fused := []string{"salsacore.PublishFenced"}
	simtest.Pool(t, "case", overLongChunks, 0, simtest.Options{Only: true, Cases: []simtest.Case{
		{Name: "put meets sleeper", Setup: slow, Threads: []string{"a", "x"}, Reach: fused},
		{Name: "close against put", Setup: slow, Threads: []string{"a", "close x?"}, Reach: fused},
		{
			Name: "dismissed before the upshift", Setup: slow + " b c x x", Threads: []string{"a a", "x b x"},
			Preemptions: 1, Reach: []string{fused[0], "salsacore.dismiss"},
		},
	}})
}

func overLongChunks(opts ...pools.Option) (*pools.Pool[int], error) {
	bag, err := salsa.New[int](salsa.Config{ChunkSize: 16})
	if err != nil {
		return nil, err
	}
	return pools.Over(bag, opts...)
}

func TestSimBorrowedHandles(t *testing.T) {
	replaced := []string{"perp.Replace"}
	if sched.CanPin { // otherwise the shelf has room for a handle per thread, and none is released
		replaced = append(replaced, "perp.releaseIfBack")
	}
	simtest.Pool(t, "case", grown, 0, simtest.Options{Only: true, Cases: []simtest.Case{
		{Name: "three putters", Setup: "p", Threads: []string{"p", "p", "p"}, Preemptions: 1, Reach: replaced},
		{Name: "three getters", Setup: "p3 g", Threads: []string{"g?", "g?", "g?"}, Preemptions: 1, Reach: replaced},
	}})
}

// A put into the pool's own bag hands its item to a get that sleeps, and leaves the bag out.
func TestSimTrickle(t *testing.T) {
	handed := []string{"pools.hand"}
	const slow = "yield a yield "
	cases := []simtest.Case{
		{Name: "one getter", Threads: []string{"x x x", slow + "a a"}, Reach: handed},
		{Name: "close", Threads: []string{"x x x", slow + "a close a"}, Reach: handed},
		{Name: "cancel", Threads: []string{"x x~", slow + "a cancel"}, Reach: handed},
		{Name: "cancel first", Threads: []string{"x x~", slow + "cancel a"}, Reach: handed},
		{Name: "two getters", Threads: []string{"x", "y", slow + "a"}, Reach: handed},
		{Name: "two putters", Threads: []string{"x x", slow + "b a?"}},
	}
	for _, capacity := range []int{0, 2} {
		only := simtest.Options{Only: true, Cases: cases, Preemptions: 1}
		simtest.Pool(t, fmt.Sprint("capacity ", capacity), grown, capacity, only)
	}
}

// Whoever takes an item hands it to a get that has waited for longer.
func TestSimLine(t *testing.T) {
	yielded := []string{"pools.yield"}
	simtest.Pool(t, "case", overSimBag, 0, simtest.Options{Only: true, Cases: []simtest.Case{
		{Name: "a taker yields", Threads: []string{"x", "a y? a"}, Reach: yielded},
		{Name: "a taker with a batch", Threads: []string{"x", "y", "a3 z2"}, Preemptions: 1, Reach: yielded},
		{Name: "against cancel", Threads: []string{"x~", "y", "a cancel z?"}, Preemptions: 1, Reach: yielded},
		{Name: "against close", Threads: []string{"x", "a y?", "close"}, Preemptions: 1, Reach: yielded},
		{Name: "not to a later get", Threads: []string{"v~", "a x? a-", "cancel y? z"}},
		{Name: "a nudge outlives a hand-over", Threads: []string{"x", "y", "a z2 a"}, Preemptions: 1},
	}})
	simtest.Pool(t, "room", overSimBag, 2, simtest.Options{Only: true, Preemptions: 1, Cases: []simtest.Case{
		{Name: "one get for each sleeper", Setup: "a a", Threads: []string{"a", "b", "x x"}},
	}})
	simtest.Pool(t, "known", overSimBag, 1, simtest.Options{Only: true, Cases: []simtest.Case{
		{Name: "to be empty", Setup: "a x x? x?", Threads: []string{"a", "x? y? g?"}},
		{Name: "to be empty under a put", Setup: "a x x?", Threads: []string{"a x?", "y? y?"}},
		{Name: "to be full", Setup: "a b?", Threads: []string{"x", "b? p?"}},
	}})
	simtest.Pool(t, "close", overSimBag, 0, simtest.Options{Only: true, Preemptions: 1, Cases: []simtest.Case{
		{Name: "sees the last put", Setup: "a x", Threads: []string{"a", "close x? x?"}},
	}})
	simtest.Pool(t, "select", overSimBag, 0, simtest.Options{Only: true, Cases: []simtest.Case{
		{Name: "beside a lease", Setup: "a x", Threads: []string{"x!", "a"}},
	}})
}
