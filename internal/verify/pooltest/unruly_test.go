package pooltest

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools"
)

// An unrulyBag runs a test's code at the start of its calls, as a user's bag may run anything.
type unrulyBag struct {
	mutexBag[uint64]
	t        *testing.T
	onPut    func(id uint64)
	onGet    func()
	onHandle func()
}

// An unrulyHandle also checks that the pool uses it as a bag's handle must be used.
type unrulyHandle struct {
	bag            *unrulyBag
	busy, released atomic.Bool
}

func (b *unrulyBag) NewConsumer() *unrulyHandle { return b.NewProducer() }

func (b *unrulyBag) NewProducer() *unrulyHandle {
	b.onHandle()
	return &unrulyHandle{bag: b}
}

func (h *unrulyHandle) enter() (leave func()) {
	if h.busy.Swap(true) || h.released.Load() {
		h.bag.t.Error("the pool used a handle of the bag from two goroutines at once, or after releasing it")
	}
	return func() { h.busy.Store(false) }
}

func (h *unrulyHandle) Put(id uint64) {
	defer h.enter()()
	h.bag.onPut(id)
	h.bag.Put(id)
}

func (h *unrulyHandle) Get() (uint64, bool) {
	defer h.enter()()
	h.bag.onGet()
	return h.bag.Get()
}

func (h *unrulyHandle) Release() {
	h.bag.onHandle()
	h.released.Store(true)
}

// marked is the item at which a bag misbehaves. No scene counts that far.
const marked = 50_000

// overUnrulyBags plays a scene in every setting, over a bag that behaves until the scene says otherwise.
func overUnrulyBags(t *testing.T, inBubble bool, play func(*scene, *unrulyBag)) {
	for i, set := range settings(Doors, []int{3, 129, Unbounded}) {
		if (testing.Short() || testkit.Race) && i%5 != 0 {
			continue
		}
		stage := func(t *testing.T) {
			bag := &unrulyBag{t: t, onPut: func(uint64) {}, onGet: func() {}, onHandle: func() {}}
			create := func(capacity int) (Queue[uint64], error) { return pools.Over(bag, Options(capacity)...) }
			sources{words: source[uint64]{testkit.Words, create, handled}}.stage(t, set, i, func(sc *scene) { play(sc, bag) })
		}
		t.Run(set.String(), func(t *testing.T) {
			if inBubble {
				synctest.Test(t, stage)
			} else {
				stage(t)
			}
		})
	}
}

// A goroutine that slept while pinned to its P would crash the process.
func TestABagMaySleepInEveryCall(t *testing.T) {
	overUnrulyBags(t, false, func(sc *scene, bag *unrulyBag) {
		bag.onPut, bag.onGet = func(uint64) { runtime.Gosched() }, runtime.Gosched
		sc.flow(4, 4, testkit.Scale(1000), true)
	})
	for _, door := range Doors {
		nap := func() { time.Sleep(time.Microsecond) }
		pool, err := pools.Over(&unrulyBag{t: t, onPut: func(uint64) { nap() }, onGet: nap, onHandle: nap})
		if err != nil {
			t.Fatal(err)
		}
		testkit.Together(t, 8, func(int) {
			p, c := NewSender(pool, door), NewReceiver(pool, door)
			defer p.Release()
			defer c.Release()
			put := p.TryPut(1)
			if _, got := c.TryGet(); put != nil || got != nil {
				t.Errorf("TryPut and TryGet had errors %v and %v", put, got)
			}
		})
	}
}

// This runs outside a bubble, where a call that waited for a lock would stop the clock instead of failing.
func TestAPutStuckInTheBagHoldsNobodyUp(t *testing.T) {
	overUnrulyBags(t, false, func(sc *scene, bag *unrulyBag) {
		stuck, goOn := make(chan struct{}), make(chan struct{})
		bag.onPut = func(id uint64) {
			if id == marked {
				close(stuck)
				<-goOn
			}
		}
		var put result
		waitForPut := testkit.Start(sc, 1, func(int) {
			put = sc.put(sc.Context(), 0, method(sc.variant%methods), []uint64{marked})
		})
		<-stuck
		var other, late, during result
		testkit.Aside(sc, func() {
			sc.put(sc.Context(), 1, one, sc.fresh(2))
			other = sc.get(sc.Context(), 0, one, 2)
			sc.pool.Close()
			late = sc.put(sc.Context(), 1, one, sc.fresh(1))
			during = sc.get(sc.Context(), 0, tryOne, 1)
		})
		var gets [3]result
		waitForGets := testkit.Start(sc, len(gets), func(i int) { gets[i] = sc.get(sc.lasting(i), i, one, 2) })
		runtime.Gosched()
		close(goOn)
		waitForPut()
		waitForGets()
		sc.expect("a get beside the stuck put", other, 2, nil)
		sc.expect("a put after Close", late, 0, pools.ErrClosed)
		sc.expect("TryGet while an item is on its way", during, 0, pools.ErrEmpty)
		sc.expect("the stuck put", put, 1, nil)
		if n := len(gets[0].ids) + len(gets[1].ids) + len(gets[2].ids); n != 1 {
			sc.Errorf("the waiting consumers got %d items, want 1", n)
		}
	})
}

// failures are the ways in which a bag's call can end without returning.
var failures = map[string]func(){"Panic": func() { panic("the bag fails") }, "Goexit": runtime.Goexit}

// expectFailure makes a call that the bag does not let return.
func (sc *scene) expectFailure(call func() result) {
	sc.Helper()
	testkit.Aside(sc, func() {
		defer func() {
			if value := recover(); value != nil && value != "the bag fails" {
				sc.Errorf("the bag's panic reached the caller as %v", value)
			}
		}()
		sc.Errorf("the call returned %+v", call())
	})
}

// expectUnharmed checks that a pool which holds some items has all its other places free, and still wakes a waiter.
func (sc *scene) expectUnharmed(held int) {
	sc.Helper()
	sc.expectLen(held)
	sc.add(1, tryOne, sc.room()-held)
	if sc.capacity != Unbounded {
		sc.expect("TryPut into a full pool", sc.put(sc.Context(), 0, tryOne, sc.fresh(1)), 0, pools.ErrFull)
	}
	sc.remove(0, tryOne, sc.room())
	get := sc.waitingGet(sc.Context(), 0, one)
	sc.add(0, one, 1)
	sc.expectWoken("a get", get, 1, nil)
}

func TestAPutThatFailsInTheBagLeaksNothing(t *testing.T) {
	for name, fail := range failures {
		t.Run(name, func(t *testing.T) {
			overUnrulyBags(t, true, func(sc *scene, bag *unrulyBag) {
				bag.onPut = func(id uint64) {
					if id == marked {
						fail()
					}
				}
				for m := range method(methods) {
					first := sc.fresh(1)[0]
					sc.expectFailure(func() result { return sc.put(sc.Context(), 0, m, []uint64{first, marked, 0}) })
					sc.ledger.Put(first)
					sc.expectUnharmed(1)
				}
				// Close must not count the failed put as still in progress.
				sc.expectFailure(func() result { return sc.put(sc.Context(), 0, one, []uint64{marked}) })
			})
		})
	}
}

func TestAGetThatFailsInTheBagLosesNothing(t *testing.T) {
	for name, fail := range failures {
		t.Run(name, func(t *testing.T) {
			overUnrulyBags(t, true, func(sc *scene, bag *unrulyBag) {
				for m := range method(methods) {
					sc.add(0, one, 2)
					bag.onGet = fail
					sc.expectFailure(func() result { return sc.get(context.Background(), 0, m, 1) })
					bag.onGet = func() {}
					sc.expectUnharmed(2)
				}
			})
		})
	}
}

func TestABatchKeepsWhatItTookBeforeTheBagPanicked(t *testing.T) {
	overUnrulyBags(t, true, func(sc *scene, bag *unrulyBag) {
		sc.add(0, one, 3)
		gets := 0
		bag.onGet = func() {
			if gets++; gets == 2 {
				panic("the bag fails")
			}
		}
		sc.expect("a batch that the bag cut short", sc.get(sc.Context(), 0, batch, 3), 1, nil)
		sc.expectUnharmed(2)
	})
}

func TestStatsThatABagDoesNotReportAreZero(t *testing.T) {
	overUnrulyBags(t, true, func(sc *scene, _ *unrulyBag) {
		sc.add(0, one, 2)
		sc.remove(1, one, 1)
		if stats := sc.pool.(*pools.Pool[uint64]).Stats(); stats.Steals != 0 || stats.Bytes != 0 || stats.Waits != 0 {
			sc.Errorf("Stats is %+v", stats)
		}
	})
}
