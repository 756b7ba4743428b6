package atomics

import (
	"errors"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shoal/shoal/internal/verify/testkit"
)

// storeBuffering counts the rounds in which two goroutines each stored a word, fenced, and missed the other's store.
func storeBuffering(rounds int, fences ...func()) (missed int) {
	type side struct {
		word Word
		saw  uint64
		_    [48]byte
	}
	slots := make([][2]side, rounds)
	var progress [2]Word
	contested := make([]side, 16)
	var wg sync.WaitGroup
	for me, fence := range fences {
		wg.Go(func() {
			for i := range slots {
				// Keep in step while the other side is running, and go on alone while it is not.
				progress[me].Store(uint64(i))
				for spin := 0; spin < 5000 && progress[1-me].Load() < uint64(i); spin++ {
					continue
				}
				for j := range contested {
					contested[j].word.StoreRelaxed(1) // these miss the cache, and hold the next store in the buffer
				}
				slots[i][me].word.StoreRelaxed(1)
				fence()
				slots[i][me].saw = slots[i][1-me].word.Load()
			}
		})
	}
	wg.Wait()
	for i := range slots {
		if slots[i][0].saw == 0 && slots[i][1].saw == 0 {
			missed++
		}
	}
	return missed
}

func TestFencesForbidStoreBuffering(t *testing.T) {
	rounds, heavyRounds := scaled(20_000), scaled(20_000)
	if !AwaitHeavyFence().Ready {
		heavyRounds = scaled(100)
	}
	if !plainRelaxed {
		rounds, heavyRounds = rounds/20, heavyRounds/10 // no store is weak in this build
	}
	// The control, a pair too weak. Only two processors that run at once can reorder, so it is shown and not required.
	t.Logf("light and full: both missed in %d of %d rounds", storeBuffering(rounds, LightFence, FullFence), rounds)
	for _, c := range []struct {
		name   string
		rounds int
		a, b   func()
	}{
		{"full and full", rounds, FullFence, FullFence},
		{"light and heavy", heavyRounds, LightFence, HeavyFence},
		{"light and stopping the world", scaled(100), LightFence, stopTheWorld},
	} {
		if missed := storeBuffering(c.rounds, c.a, c.b); missed != 0 {
			t.Errorf("%s: both missed in %d of %d rounds", c.name, missed, c.rounds)
		}
	}
}

// stopsWorld reports whether f stopped the world for something other than a collection.
func stopsWorld(f func()) bool {
	stops := func() (n uint64) {
		sample := []metrics.Sample{{Name: "/sched/pauses/total/other:seconds"}}
		metrics.Read(sample)
		for _, count := range sample[0].Value.Float64Histogram().Counts {
			n += count
		}
		return n
	}
	before := stops()
	f()
	return stops() > before
}

func succeed() error { return nil }

// taking returns a fence whose calls take the given times, over and over.
func taking(calls *int, times ...time.Duration) func() (time.Duration, error) {
	return func() (time.Duration, error) {
		*calls++
		return times[(*calls-1)%len(times)], nil
	}
}

const quick, slow = 5 * time.Microsecond, 9 * time.Millisecond

func TestMostTrialsMustBeQuick(t *testing.T) {
	for _, c := range []struct {
		times []time.Duration
		ready bool
	}{
		{[]time.Duration{quick}, true},
		{[]time.Duration{time.Second, slow, quick, quick, quick}, true},
		{[]time.Duration{slow}, false},
		{[]time.Duration{quick, quick, slow, slow, slow}, false},
	} {
		var calls int
		h := heavyFence{register: succeed, interrupt: taking(&calls, c.times...)}
		status := h.await()
		if status.Ready != c.ready || stopsWorld(h.fence) == c.ready {
			t.Errorf("after trials of %v, using %v", c.times, status)
		}
		if !c.ready {
			testkit.Mentions(t, status.Reason, "too slow", "9ms")
		}
	}
}

func TestFencesThatStaySlowAreGivenUp(t *testing.T) {
	among := func(n int, odd time.Duration) []time.Duration {
		return append(slices.Repeat([]time.Duration{quick}, n-1), odd)
	}
	const never = 20_000
	for name, c := range map[string]struct {
		times  []time.Duration
		within int // fences
	}{
		"all slow":               {[]time.Duration{slow}, 10},
		"all of a millisecond":   {[]time.Duration{time.Millisecond}, 110},
		"one in ten slow":        {among(10, slow), 130},
		"all of 100 µs":          {[]time.Duration{100 * time.Microsecond}, never},
		"suspended now and then": {among(100, time.Minute), never},
		"a bad spell":            {append(among(1000, slow), slow, slow, slow, slow, slow), never},
	} {
		var calls int
		h := heavyFence{register: succeed, interrupt: taking(new(int), quick)}
		h.await()
		h.interrupt = taking(&calls, c.times...)
		for h.ready() && calls < c.within {
			h.fence()
		}
		if h.ready() != (c.within == never) {
			t.Errorf("%s: using %v after %d fences", name, h.await(), calls)
		}
		if before := calls; !h.ready() {
			testkit.Mentions(t, h.await().Reason, "too slow")
			if !stopsWorld(h.fence) || calls != before {
				t.Errorf("%s: a later fence ordered nothing, or was slow again", name)
			}
		}
	}
}

// Linux runs one membarrier at a time, so a caller that loses its CPU holds up all the others.
func TestOneStallOfManyFencesCountsOnce(t *testing.T) {
	const threads = 32
	h := heavyFence{register: succeed, interrupt: taking(new(int), quick)}
	h.await()
	stall := func() {
		var arrived, done sync.WaitGroup
		arrived.Add(threads)
		h.interrupt = func() (time.Duration, error) { arrived.Done(); arrived.Wait(); return slow, nil }
		for range threads {
			done.Go(h.fence)
		}
		done.Wait()
	}
	if stall(); !h.ready() {
		t.Fatalf("after one stall, using %v", h.await())
	}
	for stalls := 1; h.ready(); stalls++ {
		if stalls == 10 {
			t.Fatalf("after %d stalls in a row, using %v", stalls, h.await())
		}
		stall()
	}
}

func TestReadyDoesNotWaitForRegistration(t *testing.T) {
	registrations, finish := 0, make(chan struct{})
	h := heavyFence{register: func() error { registrations++; <-finish; return nil }, interrupt: taking(new(int), quick)}
	for range 10 {
		if h.ready() {
			t.Error("ready before registration ended")
		}
		runtime.Gosched()
	}
	if !stopsWorld(h.fence) {
		t.Error("a fence during registration ordered nothing")
	}
	close(finish)
	for !h.ready() {
		runtime.Gosched()
	}
	if status := h.await(); status.String() != "membarrier" || status.Reason != nil || registrations != 1 {
		t.Errorf("%v after %d registrations", status, registrations)
	}
	if stopsWorld(h.fence) {
		t.Error("a ready fence stopped the world")
	}
}

func TestRefusedFenceStillOrdersAndIsNotTriedAgain(t *testing.T) {
	refused := errors.New("refused")
	const passed = 1 + trials/2 + 1 // calls that make the fence ready
	for name, allowed := range map[string]int{"registration": 0, "trial": 1, "first fence": passed} {
		t.Run(name, func(t *testing.T) {
			calls := 0
			kernel := func() error {
				if calls++; calls > allowed {
					return refused
				}
				return nil
			}
			h := heavyFence{register: kernel, interrupt: func() (time.Duration, error) { return quick, kernel() }}
			if ready := h.await().Ready; ready != (allowed == passed) {
				t.Errorf("Ready is %v", ready)
			}
			for range 2 {
				if !stopsWorld(h.fence) {
					t.Error("the fence ordered nothing")
				}
			}
			status := h.await()
			if status.Reason != refused {
				t.Errorf("the reason is %v", status.Reason)
			}
			if h.ready() || status.String() != "full fences (refused)" || calls != allowed+1 {
				t.Errorf("%v after %d calls", status, calls)
			}
		})
	}
}

func TestRegistrationMayStartInASynctestBubble(t *testing.T) {
	testkit.PassesInChild(t, func() {
		if process.started.Load() || process.status.Load() != nil {
			t.Fatal("importing the package started registration")
		}
		synctest.Test(t, func(t *testing.T) {
			if HeavyFenceReady() {
				t.Error("the first call reported true")
			}
			HeavyFence()
			time.Sleep(time.Hour)
		})
		if process.status.Load() == nil {
			t.Fatal("registration did not end with the bubble")
		}
		if status := AwaitHeavyFence(); status.Ready != HeavyFenceReady() || status.Ready != (status.Reason == nil) {
			t.Errorf("status %+v, but HeavyFenceReady() is %v", status, HeavyFenceReady())
		}
		HeavyFence()
	})
}

func TestCheapFencesDoNotAllocate(t *testing.T) {
	AwaitHeavyFence()
	if n := testing.AllocsPerRun(10, func() { LightFence(); FullFence(); HeavyFenceReady(); Pause() }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
