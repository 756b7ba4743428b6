// Package testkit holds what the tests of bags and pools share: items that show damage, a ledger, groups of
// goroutines that cannot hang a test, recorded histories, seeded properties, and measures of memory.
package testkit

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
)

// LongRun is a number of undisturbed calls after which a handle has left its fences behind, where it can.
const LongRun = 6000

// Scale returns how much of n to do in this build: less with -short and under the race detector, but at least 1.
func Scale(n int) int {
	if testing.Short() {
		n /= 8
	}
	if Race {
		n /= 5
	}
	return max(n, 1)
}

// Random returns the same numbers for the same seed.
func Random(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0x5ea)) }

// Ref returns a pointer to a copy of v.
func Ref[T any](v T) *T { return &v }

// patience is how long to wait for something that must happen. It is long, because only a failure waits it out.
func patience(t testing.TB) time.Duration {
	if _, ok := t.(*probe); ok {
		return 100 * time.Millisecond
	}
	return 20 * time.Second
}

// Panics fails the test unless call panics with a message that contains want.
func Panics(t testing.TB, what, want string, call func()) {
	t.Helper()
	defer func() {
		t.Helper()
		switch value := recover(); {
		case value == nil:
			t.Errorf("%s did not panic", what)
		case !strings.Contains(fmt.Sprint(value), want):
			t.Errorf("%s panicked with %q, which does not say %q", what, value, want)
		}
	}()
	call()
}

// Mentions fails the test unless err is an error whose message contains all the words.
func Mentions(t testing.TB, err error, words ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("got no error, want one that mentions %q", words)
		return
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("the error %q does not mention %q", err, word)
		}
	}
}

// SetProcs sets GOMAXPROCS until the test ends.
func SetProcs(t testing.TB, n int) {
	before := runtime.GOMAXPROCS(n)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

// Complaints runs a check that is expected to fail, and returns what it reported instead of failing t.
func Complaints(t testing.TB, check func(testing.TB)) string {
	p := &probe{TB: t}
	var wg sync.WaitGroup
	wg.Go(func() { check(p) })
	wg.Wait()
	return p.text()
}

// A probe is a test that keeps its failures to itself.
type probe struct {
	testing.TB
	mu       sync.Mutex
	failures strings.Builder
}

func (p *probe) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.failures.String()
}

func (p *probe) Error(args ...any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	fmt.Fprintln(&p.failures, args...)
}

func (p *probe) Errorf(format string, args ...any) { p.Error(fmt.Sprintf(format, args...)) }
func (p *probe) Fatalf(format string, args ...any) { p.Fatal(fmt.Sprintf(format, args...)) }
func (p *probe) Fatal(args ...any)                 { p.Error(args...); p.FailNow() }
func (p *probe) Fail()                             { p.Error("failed") }
func (p *probe) FailNow()                          { runtime.Goexit() }
func (p *probe) Failed() bool                      { return p.text() != "" }
func (p *probe) Log(...any)                        {}
func (p *probe) Logf(string, ...any)               {}
