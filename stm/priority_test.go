package stm_test

import (
	"runtime"
	"testing"

	"github.com/shoal/shoal/internal/tl2"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

func TestPriorityHoldsWritersBackUntilItEnds(t *testing.T) {
	for _, e := range endings {
		t.Run(e.name, func(t *testing.T) {
			v, attempts := stm.NewVar(0), 0
			awaitWriter := func() {}
			e.run(t, func(tx *stm.Tx) error {
				before := v.Get(tx)
				if attempts++; attempts <= tl2.MostLosses {
					meanwhile(t, func(tx *stm.Tx) { increment(tx, v) })
					v.Get(tx)
					t.Error("a read of a changed variable returned")
				}
				tried := make(chan struct{}, tl2.MostLosses+1)
				awaitWriter = testkit.Start(t, 1, func(int) {
					atomically(t, func(tx *stm.Tx) { increment(tx, v); tried <- struct{}{} })
				})
				<-tried
				for range 20 {
					runtime.Gosched()
					meanwhile(t, func(tx *stm.Tx) { // readers go on
						if got := v.Get(tx); got != before {
							t.Errorf("a writer changed %d to %d beside a transaction with priority", before, got)
						}
					})
				}
				return e.end()
			})
			awaitWriter()
			holds(t, v, tl2.MostLosses+1)
		})
	}
}

func TestLongTransactionsFinishAmongShortOnes(t *testing.T) {
	vars, total := make([]stm.Var[int], 2000), stm.NewVar(0)
	first, last := &vars[0], &vars[len(vars)-1]
	for range 2 {
		defer testkit.Meanwhile(func() {
			atomically(t, func(tx *stm.Tx) {
				first.Set(tx, first.Get(tx)-1)
				increment(tx, last)
			})
		})()
	}
	most := 0
	for round := 0; round < testkit.Scale(40) || most <= tl2.MostLosses; round++ {
		attempts := 0
		atomically(t, func(tx *stm.Tx) {
			attempts++
			sum := 0
			for i := range vars {
				if sum += vars[i].Get(tx); i%500 == 0 {
					runtime.Gosched()
				}
			}
			if sum != 0 {
				t.Fatalf("the variables add up to %d", sum)
			}
			if round%2 == 1 {
				increment(tx, total)
			}
		})
		if most = max(most, attempts); most > tl2.MostLosses+1 {
			t.Fatalf("a transaction needed %d attempts", attempts)
		}
	}
}
