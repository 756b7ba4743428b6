package fifo_test

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools/fifo"
)

// These tests ask of a queue what the runtime's own ask of a buffered channel, where the conformance suite does not.

func TestEveryCapacityActsAsAChannelDoes(t *testing.T) {
	for capacity := 1; capacity <= max(testkit.Scale(200), 20); capacity++ {
		synctest.Test(t, func(t *testing.T) {
			q := newQueue[int](t, capacity)
			var returned atomic.Bool
			// waits starts a call that must not return before release.
			waits := func(what string, call, release func()) {
				returned.Store(false)
				go func() { call(); returned.Store(true) }()
				if synctest.Wait(); returned.Load() {
					t.Fatalf("capacity %d: %s did not wait", capacity, what)
				}
				release()
				if synctest.Wait(); !returned.Load() {
					t.Fatalf("capacity %d: %s still waits", capacity, what)
				}
			}
			expect := func(length int, err, want error) {
				t.Helper()
				if q.Len() != length || q.Cap() != capacity || err != want {
					t.Errorf("Len %d, Cap %d and error %v, want %d, %d and %v", q.Len(), q.Cap(), err, length, capacity, want)
				}
			}
			_, err := q.TryGet()
			expect(0, err, fifo.ErrEmpty)
			waits("a get from an empty queue", func() { expectNext(t, q, -1) }, func() { put(t, q, -1) })

			for i := range capacity {
				expect(i+1, q.TryPut(i), nil)
			}
			expect(capacity, q.TryPut(-1), fifo.ErrFull)
			waits("a put into a full queue", func() { put(t, q, capacity) }, func() { expectNext(t, q, 0) })

			q.Close()
			for i := range capacity {
				expectNext(t, q, i+1)
			}
			item, err := q.Get(t.Context())
			if expect(0, err, fifo.ErrClosed); item != 0 {
				t.Errorf("a drained queue returned %d", item)
			}
		})
	}
}

// race runs two calls side by side on new queues, and lets either have a varying head start.
func race(t *testing.T, capacity int, prepare func(*fifo.Queue[int]), calls ...func(*fifo.Queue[int])) {
	queues := make([]*fifo.Queue[int], testkit.Scale(10_000))
	for i := range queues {
		queues[i] = newQueue[int](t, capacity)
		prepare(queues[i])
	}
	var arrivals atomic.Int64
	testkit.Together(t, len(calls), func(i int) {
		for round, q := range queues {
			arrivals.Add(1)
			for looks := 1; arrivals.Load() < int64((round+1)*len(calls)); looks++ {
				if looks%100 == 0 {
					runtime.Gosched()
				}
			}
			calls[i](q)
		}
	})
}

// The queue has an item until after it is closed, so at no moment is it open and empty.
func TestTryGetNeverCombinesOldOpenWithNewEmpty(t *testing.T) {
	race(t, 1, func(q *fifo.Queue[int]) { put(t, q, 1) },
		func(q *fifo.Queue[int]) {
			q.Close()
			_, _ = q.TryGet()
		},
		func(q *fifo.Queue[int]) {
			if _, err := q.TryGet(); err == fifo.ErrEmpty {
				t.Error("TryGet returned ErrEmpty")
			}
		})
}

// The second item goes in before the first comes out, and likewise for room.
func TestTriesSeeAQueueThatIsAlwaysReady(t *testing.T) {
	race(t, 3, func(q *fifo.Queue[int]) { put(t, q, 1) },
		func(q *fifo.Queue[int]) {
			put(t, q, 2)
			_, _ = q.TryGet()
		},
		func(q *fifo.Queue[int]) {
			select {
			case <-q.NotEmpty():
			default:
				t.Error("NotEmpty was not ready")
			}
			if _, err := q.TryGet(); err != nil {
				t.Errorf("TryGet returned %v", err)
			}
			if err := q.TryPut(3); err != nil {
				t.Errorf("TryPut returned %v", err)
			}
		})
}

// Two goroutines each offer both to put and to get, in one select on one queue. One of the two is always possible.
func TestSelectOnBothEndsOfOneQueue(t *testing.T) {
	for _, capacity := range []int{1, 10} {
		synctest.Test(t, func(t *testing.T) {
			q := newQueue[int](t, capacity)
			var puts, gets atomic.Int64
			testkit.Together(t, 2, func(i int) {
				for range testkit.Scale(2000) {
					select {
					case <-q.NotFull():
						if q.TryPut(i) == nil {
							puts.Add(1)
						}
					case <-q.NotEmpty():
						if _, err := q.TryGet(); err == nil {
							gets.Add(1)
						}
					}
				}
			})
			if gets.Load() == 0 || int(puts.Load()-gets.Load()) != q.Len() {
				t.Errorf("%d puts and %d gets left %d items", puts.Load(), gets.Load(), q.Len())
			}
		})
	}
}

// A queue that always has an item must not keep a select from another.
func TestSelectIsFairBetweenQueues(t *testing.T) {
	const rounds = 2000
	queues := [2]*fifo.Queue[int]{newQueue[int](t, 1), newQueue[int](t, 1)}
	put(t, queues[0], 0)
	put(t, queues[1], 0)
	first := 0
	for range rounds {
		select {
		case <-queues[0].NotEmpty():
			first++
		case <-queues[1].NotEmpty():
		}
	}
	if first < rounds/3 || first > 2*rounds/3 { // 15 standard deviations
		t.Errorf("the first queue was chosen %d times in %d", first, rounds)
	}
}

// Each item is a permit. The race detector requires that a get comes before the put which takes its room.
func TestAQueueIsASemaphore(t *testing.T) {
	const goroutines = 4
	q, rounds, count := newQueue[int](t, 1), testkit.Scale(2000), 0
	testkit.Together(t, goroutines, func(int) {
		for range rounds {
			put(t, q, 0)
			count++
			expectNext(t, q, 0)
		}
	})
	if count != goroutines*rounds {
		t.Errorf("counted to %d, want %d", count, goroutines*rounds)
	}
}

// deeply makes the stack grow, so that the collector shrinks and moves it while call sleeps.
func deeply(depth int, call func()) {
	var burn func(n int) byte
	burn = func(n int) byte {
		var frame [256]byte
		if frame[n%len(frame)] = byte(n); n > 0 {
			return burn(n-1) + frame[0]
		}
		return 0
	}
	burn(depth)
	call()
}

func TestItemsReachSleepersWhoseStacksMove(t *testing.T) {
	defer testkit.Meanwhile(runtime.GC)()
	for _, ctx := range []context.Context{context.Background(), t.Context()} {
		q, items := newQueue[*testkit.Box](t, 1), uint64(testkit.Scale(400))
		testkit.Together(t, 2, func(i int) {
			for id := range items {
				deeply(int(id%3)*100, func() {
					if i == 0 {
						if err := q.Put(ctx, testkit.Pointers.Make(id)); err != nil {
							t.Error(err)
						}
					} else if box, err := q.Get(ctx); err != nil || testkit.Pointers.ID(box) != id {
						t.Errorf("got item %d and error %v, want item %d", testkit.Pointers.ID(box), err, id)
					}
				})
			}
		})
	}
}
