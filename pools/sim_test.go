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

// In the simulator only New with a capacity of 1 hands off under the lock, and a lease has at most two items.

func TestSimConformance(t *testing.T) {
	simtest.Pool(t, "unbounded", pools.New[int], 0, simtest.Options{Preemptions: 2})
	simtest.Pool(t, "handoff", pools.New[int], 1, simtest.Options{})
	simtest.Pool(t, "capacity 2", pools.New[int], 2, simtest.Options{Preemptions: 1})
	simtest.Pool(t, "capacity 4", pools.New[int], 4, simtest.Options{Preemptions: 1})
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
	revoked := []string{"pools.audit", "pools.revoke"}
	cases := []simtest.Case{
		{Name: "idle holder", Setup: leased, Threads: []string{"b?", "c?"}},
		{Name: "revoked under a put", Setup: leased, Threads: []string{"a?", "b?"}, Reach: revoked},
		{Name: "revoked under a batch", Setup: leased, Threads: []string{"a2", "b? x"}, Reach: revoked},
		{Name: "revoked, then closed", Setup: leased, Threads: []string{"a?", "b? close x?"}, Reach: revoked},
		{Name: "revoked under a get", Setup: leased + " a", Threads: []string{"x", "b?"}, Reach: revoked},
	}
	simtest.Pool(t, "salsa", pools.New[int], 8, simtest.Options{Only: true, Cases: cases})
	simtest.Pool(t, "locked bag", overSimBag, 8, simtest.Options{Only: true, Cases: cases})
}

func TestSimFastPaths(t *testing.T) {
	fast := []string{"salsacore.Append", "salsacore.Claim"}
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
	simtest.Pool(t, "case", overLongChunks, 0, simtest.Options{Only: true, Preemptions: 1, Cases: []simtest.Case{
		{Name: "thief sleeps", Setup: owner, Threads: []string{"x", "y"}, Reach: robbed},
		{Name: "thief sleeps, owner leaves", Setup: owner, Threads: []string{"x~ x-", "y", "cancel"}, Reach: robbed},
		{Name: "no handles", Setup: "p6 g g g g g", Threads: []string{"g", "y"}},
	}})
}

// The first foreign handle changes how sleepers are woken, at any point of their way.
func TestSimForeignHandle(t *testing.T) {
	simtest.Pool(t, "case", overLongChunks, 0, simtest.Options{Only: true, Preemptions: 1, Cases: []simtest.Case{
		{Name: "under a last look", Threads: []string{"x y", "foreign a2"}},
		{Name: "under a scout", Threads: []string{"x", "y", "z", "a3 foreign"}},
	}})
}

// Chunks that outlast a script keep handles on their fast paths, which the usual tiny ones seldom do.
func TestSimLongChunks(t *testing.T) {
	warm := simtest.Options{Preemptions: 1, WarmUp: "a a a a a a x x x x x", Runs: 4000}
	simtest.Pool(t, "unbounded", overLongChunks, 0, warm)
	simtest.Pool(t, "capacity 8", overLongChunks, 8, warm)
}

// Within its window a put looks at neither its lease nor the alarm.
func TestSimWindows(t *testing.T) {
	const warm = "a a a a x x x x"
	simtest.Pool(t, "unbounded", overLongChunks, 0, simtest.Options{Only: true, Preemptions: 1, Cases: []simtest.Case{
		{Name: "put meets sleeper", Setup: warm, Threads: []string{"a", "x"}, Preemptions: 2},
		{Name: "first puts meet two sleepers", Threads: []string{"x", "y", "a a"}},
		{Name: "puts meet sleepers in turn", Setup: warm, Threads: []string{"x x", "y y", "a a a a"}},
		{Name: "puts after close", Setup: warm, Threads: []string{"a a a a", "close x?"}},
		{Name: "close against put", Setup: warm, Threads: []string{"a", "close x"}, Preemptions: 2},
	}})
	simtest.Pool(t, "bounded", overLongChunks, 8, simtest.Options{Only: true, Preemptions: 1, Cases: []simtest.Case{
		{Name: "puts beyond the lease", Setup: warm + " a a a a a a", Threads: []string{"a? a? a? a?", "x?"}},
		{Name: "puts after a revocation", Setup: warm + " a a a a a a a", Threads: []string{"a? a? a? a?", "b?"}},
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
	simtest.Pool(t, "case", pools.New[int], 0, simtest.Options{Only: true, Cases: []simtest.Case{
		{Name: "three putters", Setup: "p", Threads: []string{"p", "p", "p"}, Preemptions: 1, Reach: replaced},
		{Name: "three getters", Setup: "p3 g", Threads: []string{"g?", "g?", "g?"}, Preemptions: 1, Reach: replaced},
	}})
}

// After two puts in a row that find a getter asleep, a producer hands its items over and leaves the bag out.
func TestSimTrickle(t *testing.T) {
	handed := []string{"pools.hand"}
	const slow = "a yield a yield "
	cases := []simtest.Case{
		{Name: "one getter", Threads: []string{"x x x x", slow + "a a"}, Reach: handed},
		{Name: "close", Threads: []string{"x x x x", slow + "a close a"}, Reach: handed},
		{Name: "cancel", Threads: []string{"x x x~", slow + "a cancel"}, Reach: handed},
		{Name: "cancel first", Threads: []string{"x x x~", slow + "cancel a"}, Reach: handed},
		{Name: "two getters", Threads: []string{"x x", "y", slow + "a"}, Reach: handed},
		{Name: "two putters", Threads: []string{"x x x", slow + "b a?"}},
		{Name: "close against a dry list", Threads: []string{"x", "y", "close"}},
	}
	for _, capacity := range []int{0, 2} {
		only := simtest.Options{Only: true, Cases: cases, Preemptions: 1}
		simtest.Pool(t, fmt.Sprint("capacity ", capacity), pools.New[int], capacity, only)
	}
}
