package fifo_test

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/fifo"
)

func newQueue[T any](t testing.TB, capacity int) *fifo.Queue[T] {
	t.Helper()
	q, err := fifo.New[T](capacity)
	if err != nil {
		t.Fatal(err)
	}
	return q
}

func put[T any](t testing.TB, q *fifo.Queue[T], item T) {
	if err := q.Put(context.Background(), item); err != nil {
		t.Errorf("Put: %v", err)
	}
}

func expectNext(t testing.TB, q *fifo.Queue[int], want int) {
	if got, err := q.Get(context.Background()); got != want || err != nil {
		t.Errorf("Get returned %d and %v, want %d", got, err, want)
	}
}

func TestABadCapacityIsNamed(t *testing.T) {
	for _, capacity := range []int{0, -1, math.MinInt} {
		q, err := fifo.New[int](capacity)
		if testkit.Mentions(t, err, "capacity", strconv.Itoa(capacity)); q != nil {
			t.Errorf("New(%d) returned a queue", capacity)
		}
	}
}

// A call that panicked with a lock in its hands would make the next one hang.
func TestAZeroQueuePanics(t *testing.T) {
	var q fifo.Queue[int]
	ctx, buf := t.Context(), make([]int, 2)
	for name, call := range map[string]func(){
		"Put":       func() { _ = q.Put(ctx, 1) },
		"TryPut":    func() { _ = q.TryPut(1) },
		"PutBatch":  func() { _, _ = q.PutBatch(ctx, buf) },
		"ForcePut":  func() { _, _, _ = q.ForcePut(1) },
		"Get":       func() { _, _ = q.Get(ctx) },
		"TryGet":    func() { _, _ = q.TryGet() },
		"GetBatch":  func() { _, _ = q.GetBatch(ctx, buf) },
		"FillBatch": func() { _, _ = q.FillBatch(ctx, buf, 1) },
		"All":       func() { q.All(ctx)(func(int) bool { return false }) },
		"NotEmpty":  func() { q.NotEmpty() },
		"NotFull":   func() { q.NotFull() },
		"Close":     q.Close,
		"Len":       func() { q.Len() },
		"Cap":       func() { q.Cap() },
	} {
		testkit.Aside(t, func() { testkit.Panics(t, name, "fifo.New", call) })
	}
}

func TestErrorsAreThoseOfPools(t *testing.T) {
	if fifo.ErrClosed != pools.ErrClosed || fifo.ErrEmpty != pools.ErrEmpty || fifo.ErrFull != pools.ErrFull {
		t.Error("an error differs from its namesake in package pools")
	}
}

func TestForcePutMakesNoRoomForAPutThatWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newQueue[int](t, 2)
		put(t, q, 1)
		put(t, q, 2)
		room := q.NotFull()
		go put(t, q, 4)
		synctest.Wait()
		if dropped, ok, err := q.ForcePut(3); dropped != 1 || !ok || err != nil {
			t.Errorf("ForcePut returned %d, %t and %v, want it to drop 1", dropped, ok, err)
		}
		select {
		case <-room:
			t.Error("NotFull is ready, but there never was room")
		default:
		}
		for _, want := range []int{2, 3, 4} {
			expectNext(t, q, want)
		}
	})
}

// Only a long flow makes the ends spin, which they do without their locks.
func TestLongFlowsKeepTheirOrder(t *testing.T) {
	for _, capacity := range []int{4, 100, 5000, fifo.Unbounded} {
		for _, producers := range []int{1, 3} {
			q, share := newQueue[int](t, capacity), testkit.Scale(100_000)
			testkit.Together(t, producers+1, func(i int) {
				if i < producers {
					for n := range share {
						put(t, q, n*producers+i)
					}
					return
				}
				defer q.Close()
				next := make([]int, producers)
				for range producers * share {
					item, err := q.Get(t.Context())
					if from := item % producers; err != nil || item/producers != next[from] {
						t.Errorf("capacity %d: got %d and %v, but these were next: %v", capacity, item, err, next)
						return
					}
					next[item%producers]++
				}
			})
		}
	}
}

func TestItLinksNoCgoAndMapsNoMemory(t *testing.T) {
	const module = "github.com/shoal/shoal"
	imports := strings.Fields(testkit.GoTool(t, "list", "-deps", module+"/pools/fifo"))
	for _, banned := range []string{"runtime/cgo", module + "/arena", module + "/numa", module + "/internal/gear"} {
		if slices.Contains(imports, banned) {
			t.Errorf("fifo imports %s", banned)
		}
	}
}

func TestPutsThatWaitKeepTheirOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newQueue[int](t, 1)
		for item := range 5 {
			go put(t, q, item)
			synctest.Wait()
		}
		for item := range 5 {
			expectNext(t, q, item)
		}
	})
}
