package work_test

import (
	"context"
	"iter"
	"testing"
	"testing/synctest"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/pools/work"
)

func TestBadArgumentsAreNamed(t *testing.T) {
	ctx := t.Context()
	var noContext context.Context
	testkit.Mentions(t, work.Run(noContext, endless, nothing), "ctx is nil")
	testkit.Mentions(t, work.Run(ctx, nil, nothing), "roots is nil")
	testkit.Mentions(t, work.Run(ctx, endless, nil), "fn is nil")
	testkit.Mentions(t, work.Serve(ctx, nil, nothing), "source is nil")
	testkit.Mentions(t, work.Serve(ctx, func(context.Context) iter.Seq[int] { return nil }, nothing), "source", "nil")
	testkit.Mentions(t, work.Run(ctx, endless, nothing, work.WithWorkers(1), nil), "option 2 is nil")
	testkit.Mentions(t, work.Run(ctx, endless, nothing, work.WithWorkers(0)), "WithWorkers", "is 0", "1 to 65536")
	testkit.Mentions(t, work.Run(ctx, endless, nothing, work.WithWorkers(65537)), "WithWorkers", "65537")
	testkit.Mentions(t, work.Run(ctx, endless, nothing, work.WithLookahead(-1)), "WithLookahead", "is -1")
}

func TestBadDisableListIsAnError(t *testing.T) {
	output, err := testkit.InChild(t, func() {
		testkit.Mentions(t, work.Run(t.Context(), upTo(1), nothing), "SHOAL_DISABLE", "typo")
	}, "SHOAL_DISABLE=typo")
	if err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestSpawnAfterItsCallPanics(t *testing.T) {
	const message = "Spawn was called outside the call"
	testkit.Panics(t, "Spawn on a zero Worker", message, func() { new(worker).Spawn(1) })
	for _, outcome := range []error{nil, errFailure} {
		var kept *worker
		err := work.Run(t.Context(), one(0), func(w *worker, _ int) error { kept = w; return outcome })
		if err != outcome {
			t.Errorf("Run returned %v, want %v", err, outcome)
		}
		testkit.Panics(t, "Spawn after Run", message, func() { kept.Spawn(1) })
	}
	synctest.Test(t, func(t *testing.T) {
		var kept *worker
		testkit.Mentions(t, work.Run(t.Context(), func(yield func(int) bool) {
			yield(0)
			synctest.Wait()
			kept.Spawn(1)
		}, func(w *worker, _ int) error { kept = w; return nil }), message)
	})
}

func TestYieldAfterRootsReturnedPanics(t *testing.T) {
	var kept func(int) bool
	succeed(t, 1, func(yield func(int) bool) { kept = yield }, nothing)
	testkit.Panics(t, "a late yield", "called yield after", func() { kept(1) })
}

func TestRootsThatIgnoreYieldAreRefused(t *testing.T) {
	calls := 0
	err := work.Run(t.Context(), func(yield func(int) bool) {
		for i := range 100_000 {
			yield(i)
		}
	}, func(*worker, int) error { calls++; return errFailure }, work.WithWorkers(1))
	if err != errFailure || calls != 1 {
		t.Errorf("Run returned %v after %d calls", err, calls)
	}
}

func TestBadArgumentsOfMapAreYielded(t *testing.T) {
	ctx := t.Context()
	var noContext context.Context
	ended, cancel := context.WithCancel(ctx)
	cancel()
	for mention, results := range map[string]iter.Seq2[int, error]{
		"ctx is nil":             work.Map(noContext, endless, same),
		"in is nil":              work.Map(ctx, nil, same[int]),
		"fn is nil":              work.Map[int, int](ctx, endless, nil),
		"source is nil":          work.Stream(ctx, nil, same[int]),
		"source returned is nil": work.Stream(ctx, func(context.Context) iter.Seq[int] { return nil }, same),
		"option 1 is nil":        work.Map(ctx, endless, same, nil),
		"WithLookahead is 0":     work.Map(ctx, endless, same, work.WithLookahead(0)),
		"context canceled":       work.Map(ended, func(func(int) bool) { t.Error("in was called") }, same),
	} {
		n, err := count(t, results)
		if testkit.Mentions(t, err, mention); n != 0 {
			t.Errorf("%s: %d results", mention, n)
		}
	}
}

func TestSourceOfMapThatMisusesYield(t *testing.T) {
	var kept func(int) bool
	n, err := count(t, work.Map(t.Context(), func(yield func(int) bool) {
		for i := range 100_000 {
			yield(i)
		}
		kept = yield
	}, failAt(3)))
	if n != 3 || err != errFailure {
		t.Errorf("%d results and %v", n, err)
	}
	testkit.Panics(t, "a late yield", "called yield after", func() { kept(1) })
}
