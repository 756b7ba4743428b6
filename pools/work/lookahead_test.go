package work_test

import (
	"context"
	"fmt"
	"iter"
	"math"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/work"
)

// slow is how long a slow item takes, in the fake time of a bubble.
const slow = 300 * time.Microsecond

// A form runs the items of a source. It calls call for each in a worker, and finish when the item stops counting.
type form func(ctx context.Context, source func(context.Context) iter.Seq[int], call, finish func(item int),
	opts ...work.Option) error

func serve(ctx context.Context, source func(context.Context) iter.Seq[int], call, finish func(int),
	opts ...work.Option,
) error {
	return work.Serve(ctx, source, func(_ *worker, item int) error { call(item); finish(item); return nil }, opts...)
}

func stream(ctx context.Context, source func(context.Context) iter.Seq[int], call, finish func(int),
	opts ...work.Option,
) error {
	fn := func(_ context.Context, item int) (int, error) { call(item); return item, nil }
	for item, err := range work.Stream(ctx, source, fn, opts...) {
		if err != nil {
			return err
		}
		finish(item)
	}
	return nil
}

// slowReader is stream with the work in the loop's body.
func slowReader(ctx context.Context, source func(context.Context) iter.Seq[int], call, finish func(int),
	opts ...work.Option,
) error {
	return stream(ctx, source, func(int) {}, func(item int) { call(item); finish(item) }, opts...)
}

func eachForm(t *testing.T, test func(t *testing.T, run form)) {
	for name, run := range map[string]form{"Serve": serve, "Stream": stream, "slow reader": slowReader} {
		t.Run(name, func(t *testing.T) { synctest.Test(t, func(t *testing.T) { test(t, run) }) })
	}
}

// A meter notes how many items were held, each time that one was pulled.
type meter struct {
	pulled, finished atomic.Int64
	held             []int64
}

func (m *meter) source(n int) func(context.Context) iter.Seq[int] {
	return func(context.Context) iter.Seq[int] {
		return func(yield func(int) bool) {
			upTo(n)(func(item int) bool {
				m.held = append(m.held, m.pulled.Add(1)-m.finished.Load())
				return yield(item)
			})
		}
	}
}

func (m *meter) finish(int) { m.finished.Add(1) }

// most returns the most that were held from the pull of an item on.
func (m *meter) most(from int) (most int64) {
	for _, held := range m.held[from:] {
		most = max(most, held)
	}
	return most
}

func TestSlowItemsArePulledAFewAtATime(t *testing.T) {
	eachForm(t, func(t *testing.T, run form) {
		var m meter
		err := run(t.Context(), m.source(500), func(int) { time.Sleep(slow) }, m.finish, work.WithWorkers(2))
		if err != nil || m.finished.Load() != 500 || m.most(0) > 24 {
			t.Errorf("%v after %d items, of which %d were held at once", err, m.finished.Load(), m.most(0))
		}
	})
}

func TestLookaheadFollowsItemsThatTurnSlowAndQuickAgain(t *testing.T) {
	const phase = 20_000
	eachForm(t, func(t *testing.T, run form) {
		var m meter
		var pulledBySlowStart atomic.Int64
		var heldWhenQuick int64
		err := run(t.Context(), m.source(3*phase), func(item int) {
			if item/phase == 1 {
				time.Sleep(slow)
				pulledBySlowStart.CompareAndSwap(0, m.pulled.Load())
			}
		}, func(item int) {
			if m.finish(item); item == 3*phase-phase/2 {
				time.Sleep(time.Nanosecond)
				heldWhenQuick = m.pulled.Load() - int64(item)
			}
		}, work.WithWorkers(2))
		if err != nil || heldWhenQuick < 1000 {
			t.Fatalf("%v, and quick items were pulled %d ahead", err, heldWhenQuick)
		}
		// A horizon passes before the slowness is known, and what is pulled by then must finish too.
		m.held = m.held[:2*phase]
		if from := int(pulledBySlowStart.Load()) + 2100; m.most(from) > 64 {
			t.Errorf("%d slow items were held after the first %d", m.most(from), from-phase)
		}
	})
}

func TestSlowItemsLeaveAPoolItsCapacity(t *testing.T) {
	eachForm(t, func(t *testing.T, run form) {
		const capacity = 16
		pool, err := pools.New[int](pools.WithCapacity(capacity))
		if err != nil {
			t.Fatal(err)
		}
		var m meter
		go func() {
			defer pool.Close()
			m.source(500)(t.Context())(func(item int) bool { return pool.Put(t.Context(), item) == nil })
		}()
		err = run(t.Context(), pool.All, func(int) { time.Sleep(slow) }, m.finish, work.WithWorkers(2))
		if err != nil || m.finished.Load() != 500 || m.most(0) > capacity+24 {
			t.Errorf("%v after %d items, of which %d were held at once", err, m.finished.Load(), m.most(0))
		}
	})
}

func TestLookaheadIsReachedAndNeverPassed(t *testing.T) {
	for _, n := range []int{1, 2, 3, 63, 64, 65, 10_000} {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			eachForm(t, func(t *testing.T, run form) {
				var m meter
				items := n + 1000
				err := run(t.Context(), m.source(items), func(item int) {
					if item >= 500 && item < 510 {
						time.Sleep(time.Second)
					}
				}, m.finish, work.WithWorkers(3), work.WithLookahead(n))
				if err != nil || int(m.finished.Load()) != items || int(m.most(0)) != n {
					t.Errorf("%v after %d items, of which %d were held at once", err, m.finished.Load(), m.most(0))
				}
			})
		})
	}
}

func TestLookaheadKeepsThatManyCallsRunning(t *testing.T) {
	for _, run := range []form{serve, stream} {
		synctest.Test(t, func(t *testing.T) {
			var m meter
			start := time.Now()
			err := run(t.Context(), m.source(20), func(int) { time.Sleep(time.Second) }, m.finish,
				work.WithWorkers(8), work.WithLookahead(5))
			if took := time.Since(start); err != nil || took != 4*time.Second {
				t.Errorf("%v after %v, want 4s", err, took)
			}
		})
	}
}

func TestLargestLookaheadCostsNothing(t *testing.T) {
	eachForm(t, func(t *testing.T, run form) {
		var m meter
		before, grown := testkit.Heap(), int64(0)
		err := run(t.Context(), m.source(100), func(item int) {
			if item == 99 {
				grown = testkit.Heap() - before
			}
		}, m.finish, work.WithLookahead(math.MaxInt))
		if err != nil || m.finished.Load() != 100 || grown > 1<<20 {
			t.Errorf("%v after %d items, and the heap has grown by %d bytes", err, m.finished.Load(), grown)
		}
	})
}

func TestSpawnedItemsDoNotCountAsLookahead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const roots, children = 300, 3
		var m meter
		var calls atomic.Int32
		lastRoot := make(chan struct{})
		err := work.Serve(t.Context(), m.source(roots), func(w *worker, item int) error {
			switch calls.Add(1); item {
			case -1:
				return nil
			case -2:
				<-lastRoot // which a place in the window would keep from being pulled
				return nil
			case 0:
				w.Spawn(-2)
			case roots - 1:
				close(lastRoot)
			}
			for range children {
				w.Spawn(-1)
			}
			time.Sleep(time.Duration(item % 2))
			m.finish(item)
			return nil
		}, work.WithWorkers(3), work.WithLookahead(1))
		if err != nil || calls.Load() != roots*(1+children)+1 || m.most(0) != 1 {
			t.Errorf("%v after %d calls, and %d roots were held at once", err, calls.Load(), m.most(0))
		}
	})
}
