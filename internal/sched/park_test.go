package sched_test

import (
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/shoal/shoal/internal/sched"
)

// afterUnlock is a lock that is only ever released, and then calls itself.
type afterUnlock func()

func (afterUnlock) Lock()     {}
func (f afterUnlock) Unlock() { f() }

func TestAWakeThatComesBeforeTheSleepCounts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p sched.Parker
		for _, done := range []chan struct{}{nil, nil, make(chan struct{}), nil} {
			if !p.Park(afterUnlock(func() { p.Waker().Wake() }), done) {
				t.Error("Park says that it was cancelled")
			}
		}
	})
}

func TestAWakeWithNoSleepDoesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p sched.Parker
		var woken atomic.Bool
		for range 2 {
			waker := p.Waker()
			waker.Wake()
			waker.Wake()
			woken.Store(false)
			go func() { woken.Store(p.Park(afterUnlock(func() {}), nil)) }()
			if synctest.Wait(); woken.Load() {
				t.Fatal("an earlier wake ended the sleep")
			}
			waker.Wake()
			if synctest.Wait(); !woken.Load() {
				t.Fatal("the sleep did not end")
			}
		}
	})
}

// This fails if a release of Go numbers its reasons for waiting differently.
func TestASleepIsDurableAndShowsAsACond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p sched.Parker
		var mu sync.Mutex
		go func() {
			mu.Lock()
			p.Park(&mu, nil)
		}()
		synctest.Wait()
		stacks := make([]byte, 1<<16)
		if stacks = stacks[:runtime.Stack(stacks, true)]; !strings.Contains(string(stacks), "[sync.Cond.Wait (durable)") {
			t.Errorf("no goroutine waits as on a sync.Cond:\n%s", stacks)
		}
		mu.Lock()
		waker := p.Waker()
		mu.Unlock()
		waker.Wake()
	})
}

func TestEachSleepEndsByItsOwnWake(t *testing.T) {
	const rounds = 50_000
	var p sched.Parker
	var wakes atomic.Int64
	var asleep atomic.Pointer[sched.Waker]
	go func() {
		for wakes.Load() < rounds {
			if waker := asleep.Swap(nil); waker == nil {
				runtime.Gosched()
			} else {
				wakes.Add(1)
				waker.Wake()
			}
		}
	}()
	announce := afterUnlock(func() {
		waker := p.Waker()
		asleep.Store(&waker)
	})
	for round := range int64(rounds) {
		if p.Park(announce, nil); wakes.Load() != round+1 {
			t.Fatalf("sleep %d ended after %d wakes", round+1, wakes.Swap(rounds))
		}
	}
}
