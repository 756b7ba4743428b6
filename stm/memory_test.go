package stm_test

import (
	"context"
	"runtime"
	"testing"
	"testing/synctest"
	"weak"

	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

func TestTransactionsDoNotAllocate(t *testing.T) {
	if testkit.Race {
		t.Skip("under the race detector, sync.Pool drops sets at random")
	}
	numbers, pointer, text := make([]stm.Var[int], 100), stm.NewVar(testkit.Ref(1)), stm.NewVar("text")
	transact := func() {
		atomically(t, func(tx *stm.Tx) {
			for i := range numbers {
				numbers[i].Set(tx, numbers[i].Get(tx)+1000)
			}
			pointer.Set(tx, pointer.Get(tx))
			text.Set(tx, text.Get(tx))
		})
		text.Load()
	}
	// AllocsPerRun rounds down, so one run is many transactions: they may take one batch of Tx values, no more.
	allocations := testing.AllocsPerRun(5, func() {
		for range 2000 {
			transact()
		}
	})
	if allocations > 1 {
		t.Errorf("2000 transactions made %v allocations", allocations)
	}
}

func TestSetsKeepNothingAlive(t *testing.T) {
	type value = [1000]byte
	lasting := stm.NewVar[*value](nil)
	for _, outcome := range []error{nil, errRefused} {
		var written, read weak.Pointer[value]
		testkit.Aside(t, func() {
			a, b := new(value), new(value)
			written, read = weak.Make(a), weak.Make(b)
			_ = stm.Atomically(func(tx *stm.Tx) error {
				lasting.Set(tx, nil)
				stm.NewVar(b).Get(tx)
				stm.NewVar(b).Set(tx, a)
				return outcome
			})
		})
		runtime.GC() // only one, since a second would drop the idle sets altogether
		if written.Value() != nil || read.Value() != nil {
			t.Errorf("a value outlives a transaction that returned %v", outcome)
		}
	}
}

func TestBufferedValueSurvivesCollection(t *testing.T) {
	var v stm.Var[record]
	atomically(t, func(tx *stm.Tx) {
		var part weak.Pointer[int]
		testkit.Aside(t, func() {
			r := newRecord(1000)
			part = weak.Make(&r.list[0])
			v.Set(tx, r)
		})
		if runtime.GC(); part.Value() == nil {
			t.Fatal("a value was collected between Set and the commit")
		}
	})
	v.Load().check(t)
}

func TestSetsOfAHugeTransactionAreGivenBack(t *testing.T) {
	testkit.SetProcs(t, 1) // so that the small transactions reuse the same sets
	vars := make([]stm.Var[int], 50_000)
	heap := testkit.Gauge(testkit.Heap)
	base := heap.Settled()
	atomically(t, func(tx *stm.Tx) {
		for i := range vars {
			vars[i].Set(tx, i)
		}
	})
	for range 2000 {
		store(t, &vars[0], 1)
	}
	if held := heap() - base; held > 500<<10 {
		t.Errorf("%d KiB are still held", held>>10)
	}
	runtime.KeepAlive(vars)
}

func TestSleepOnManyVariablesLeavesNothingBehind(t *testing.T) {
	heap := testkit.Gauge(testkit.Heap)
	base := heap.Settled()
	synctest.Test(t, func(t *testing.T) {
		vars := make([]stm.Var[int], 50_000)
		ctx, cancel := context.WithCancel(t.Context())
		go func() {
			_ = stm.AtomicallyContext(ctx, func(tx *stm.Tx) error {
				for i := range vars {
					vars[i].Get(tx)
				}
				return tx.OrElse()
			})
		}()
		synctest.Wait()
		cancel()
	})
	heap.Returns(t, base, 200<<10, "a sleep on 50,000 variables")
}
