package pools_test

import (
	"fmt"
	"testing"

	"github.com/shoal/shoal/internal/verify/pooltest"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestConformance(t *testing.T) { pooltest.New().RunAll(t, "New") }

// These pools move from the ring to SALSA in the middle of nearly every test.
func TestConformanceAcrossTheMove(t *testing.T) { pooltest.New(pools.GrowAfter(3)).Run(t, "New") }

const unbounded = pooltest.Unbounded

// youngPool returns a pool as New makes it.
func youngPool[T any](t testing.TB, capacity int) *pools.Pool[T] {
	t.Helper()
	pool, err := pools.New[T](pooltest.Options(capacity)...)
	if err != nil {
		t.Fatal(err)
	}
	return pool
}

// newPool returns a pool that is on SALSA from the start, unless its capacity is small.
func newPool[T any](t testing.TB, capacity int) *pools.Pool[T] {
	t.Helper()
	pool := youngPool[T](t, capacity)
	if capacity == unbounded || capacity > 128 {
		pools.Grow(pool)
	}
	return pool
}

// inEach runs a test with handles and without, at each capacity.
func inEach(t *testing.T, capacities []int, test func(t *testing.T, door pooltest.Door, capacity int)) {
	for _, capacity := range capacities {
		for _, door := range []pooltest.Door{pooltest.Handles, pooltest.Direct} {
			t.Run(fmt.Sprintf("%s,capacity=%d", door, capacity), func(t *testing.T) { test(t, door, capacity) })
		}
	}
}

// fill puts n copies of an item for which there is room.
func fill[T any](t testing.TB, p pooltest.Sender[T], item T, n int) {
	for i := range n {
		if err := p.TryPut(item); err != nil {
			t.Errorf("TryPut of item %d of %d: %v", i+1, n, err)
			return
		}
	}
}

// discard takes n items that are there.
func discard[T any](t testing.TB, c pooltest.Receiver[T], n int) {
	for i := range n {
		if _, err := c.TryGet(); err != nil {
			t.Errorf("TryGet of item %d of %d: %v", i+1, n, err)
			return
		}
	}
}
