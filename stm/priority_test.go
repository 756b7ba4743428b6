package stm_test

import (
	"context"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shoal/shoal/internal/tl2"
	"github.com/shoal/shoal/internal/verify/testkit"
	"github.com/shoal/shoal/stm"
)

// hold starts a transaction in a bubble that has priority, calls fn, and commits an hour later.
func hold(t *testing.T, fn func(tx *stm.Tx)) {
	go func() {
		_ = stm.Atomically(withPriority(t, func(tx *stm.Tx) error { fn(tx); time.Sleep(time.Hour); return nil }))
	}()
	synctest.Wait()
}

// takes checks how long something takes by a bubble's clock.
func takes(t *testing.T, want time.Duration, what string, do func()) {
	t.Helper()
	start := time.Now()
	if do(); time.Since(start) != want {
		t.Errorf("%s took %v, want %v", what, time.Since(start), want)
	}
}

func TestPriorityHoldsWritersBackUntilItEnds(t *testing.T) {
	for _, e := range endings {
		t.Run(e.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var read, written stm.Var[int]
				e.run(t, withPriority(t, func(tx *stm.Tx) error {
					read.Get(tx)
					written.Set(tx, 100)
					for _, v := range []*stm.Var[int]{&read, &written} {
						asleep(t, func(tx *stm.Tx) { increment(tx, v) })
						holds(t, v, 0)
					}
					return e.end()
				}))
				synctest.Wait()
				holds(t, &read, 1)
				holds(t, &written, 1)
			})
		})
	}
}

func TestPriorityHoldsNobodyElseBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var held, beside, unrelated stm.Var[int]
		hold(t, func(tx *stm.Tx) { increment(tx, &held) })
		asleep(t, func(tx *stm.Tx) { increment(tx, &beside, &held) })
		takes(t, 0, "a write of another variable", func() { store(t, &unrelated, 1) })
		takes(t, 0, "a write of what only a waiting writer has touched", func() { store(t, &beside, 10) })
		takes(t, 0, "a read of the holder's variable", func() {
			atomically(t, func(tx *stm.Tx) { unrelated.Set(tx, held.Get(tx)) })
		})
		takes(t, 0, "another transaction with priority", func() {
			_ = stm.Atomically(withPriority(t, func(tx *stm.Tx) error { unrelated.Set(tx, held.Get(tx)+5); return nil }))
		})
		takes(t, time.Hour, "a write of the holder's variable", func() {
			atomically(t, func(tx *stm.Tx) { increment(tx, &held) })
		})
		synctest.Wait()
		holds(t, &held, 3)
		holds(t, &beside, 11)
		holds(t, &unrelated, 5)
	})
}

// Otherwise each holder would make more holders, and their attempts cost many times the ordinary price.
func TestWritersWaitForAHolderWithoutTakingPriority(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var v stm.Var[int]
		hold(t, func(tx *stm.Tx) { v.Get(tx) })
		attempts := asleep(t, func(tx *stm.Tx) {
			if increment(tx, &v); tl2.HasPriority((*tl2.Tx)(tx)) {
				t.Error("a writer took priority")
			}
		})
		time.Sleep(time.Hour)
		hasRun(t, attempts, 2, "the holder's end")
		holds(t, &v, 1)
	})
}

// The holders overlap, so the variable always has one. Many writers must not wait longer than one does.
func TestWritersGetPastAStreamOfHolders(t *testing.T) {
	for _, writers := range []int{1, 20} {
		synctest.Test(t, func(t *testing.T) {
			var v stm.Var[int]
			hold(t, func(tx *stm.Tx) { v.Get(tx) })
			for range writers {
				asleep(t, func(tx *stm.Tx) { increment(tx, &v) })
			}
			for range 2 * tl2.MostLosses {
				time.Sleep(40 * time.Minute)
				hold(t, func(tx *stm.Tx) { v.Get(tx) })
			}
			holds(t, &v, writers)
			time.Sleep(24 * time.Hour)
		})
	}
}

// If all ran again whenever one ends, their attempts would be as many as the square of their number.
func TestHoldersThatGaveWayRunOneAtATime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var v stm.Var[int]
		var attempts [20]int
		hold(t, func(tx *stm.Tx) { v.Get(tx) })
		for i := range attempts {
			go func() {
				_ = stm.Atomically(withPriority(t, func(tx *stm.Tx) error {
					attempts[i]++
					time.Sleep(time.Second)
					increment(tx, &v)
					return nil
				}))
			}()
			time.Sleep(time.Minute)
		}
		time.Sleep(time.Hour)
		synctest.Wait()
		holds(t, &v, len(attempts))
		if most := slices.Max(attempts[:]); most != 2 {
			t.Errorf("the holders ran %v times, want twice each", attempts)
		}
	})
}

// The first of the line waits for the outer transaction, so the nested call must not wait behind it.
func TestNestedTransactionPanicsThoughOthersWaitInLine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var v stm.Var[int]
		testkit.Panics(t, "a nested call", "nested transaction", func() {
			_ = stm.Atomically(withPriority(t, func(tx *stm.Tx) error {
				v.Get(tx)
				asleep(t, func(tx *stm.Tx) { increment(tx, &v) })
				store(t, &v, 100)
				return nil
			}))
		})
		synctest.Wait()
		holds(t, &v, 1)
	})
}

func TestContextEndsTheWaitForAHolder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var v stm.Var[int]
		hold(t, func(tx *stm.Tx) { v.Get(tx) })
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		takes(t, time.Second, "a write with a deadline", func() {
			err := stm.AtomicallyContext(ctx, func(tx *stm.Tx) error { v.Set(tx, 1); return nil })
			if err != context.DeadlineExceeded {
				t.Errorf("got %v", err)
			}
		})
		time.Sleep(time.Hour)
		holds(t, &v, 0)
	})
}

// Without Retry, bubbles may share a variable with each other and with the rest of the program.
func TestWaitForAHolderCrossesBubbles(t *testing.T) {
	outside := func(t *testing.T, f func(*testing.T)) { f(t) }
	for name, c := range map[string]struct {
		holder, writer func(*testing.T, func(*testing.T))
	}{
		"holder in a bubble": {synctest.Test, outside},
		"writer in a bubble": {outside, synctest.Test},
		"each in its own":    {synctest.Test, synctest.Test},
	} {
		t.Run(name, func(t *testing.T) {
			var v stm.Var[int]
			holding, mayEnd := make(chan struct{}), make(chan struct{})
			var all sync.WaitGroup
			defer all.Wait()
			defer close(mayEnd)
			all.Go(func() {
				c.holder(t, func(t *testing.T) {
					_ = stm.Atomically(withPriority(t, func(tx *stm.Tx) error {
						increment(tx, &v)
						close(holding)
						<-mayEnd
						return nil
					}))
				})
			})
			<-holding
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			ctx.Done() // makes its channel here, outside the bubbles
			write := func(ctx context.Context, want error) {
				givingWay := make(chan struct{}, 2) // one attempt before the holder's commit, and one after
				all.Go(func() {
					c.writer(t, func(t *testing.T) {
						err := stm.AtomicallyContext(ctx, withPriority(t, func(tx *stm.Tx) error {
							increment(tx, &v)
							givingWay <- struct{}{}
							return nil
						}))
						if close(givingWay); err != want {
							t.Errorf("the writer got %v, want %v", err, want)
						} else if err == nil {
							holds(t, &v, 2)
						}
					})
				})
				<-givingWay
				time.Sleep(10 * time.Millisecond) // for it to begin its wait
				if want != nil {
					cancel()
					<-givingWay
				}
			}
			write(ctx, context.Canceled)
			write(context.Background(), nil)
		})
	}
}

func TestLongTransactionGetsPrioritySooner(t *testing.T) {
	for _, c := range []struct {
		length      time.Duration
		reads, want int
	}{
		{0, 0, tl2.MostLosses + 1},
		{tl2.MostWaste / 3 * 2, 0, 4},
		{time.Second, 0, 3},
		{tl2.MostWaste, 10_000, tl2.MostLosses + 1}, // to watch so many costs more than these losses
		{10 * time.Millisecond, 30_000, 3},
	} {
		synctest.Test(t, func(t *testing.T) {
			vars := make([]stm.Var[int], c.reads)
			attempts, lose := 0, withPriority(t, func(*stm.Tx) error { return nil })
			_ = stm.Atomically(func(tx *stm.Tx) error {
				attempts++
				for i := range vars {
					vars[i].Get(tx)
				}
				time.Sleep(c.length)
				return lose(tx)
			})
			if attempts != c.want {
				t.Errorf("a transaction of %v with %d reads got priority in attempt %d, want %d",
					c.length, c.reads, attempts, c.want)
			}
		})
	}
}

func TestNestedTransactionThatConflictsPanics(t *testing.T) {
	for name, inner := range map[string]func(tx *stm.Tx, read, written *stm.Var[int]){
		"writes what was read":    func(tx *stm.Tx, read, _ *stm.Var[int]) { increment(tx, read) },
		"writes what was written": func(tx *stm.Tx, _, written *stm.Var[int]) { increment(tx, written) },
		"waits for what was read": func(tx *stm.Tx, read, _ *stm.Var[int]) { await(tx, read, 1000) },
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var read, written, result stm.Var[int]
				outer := func(tx *stm.Tx) error { //nolint:unparam // Atomically wants this signature
					result.Set(tx, read.Get(tx)+1)
					written.Set(tx, -1)
					atomically(t, func(tx *stm.Tx) { inner(tx, &read, &written) })
					return nil
				}
				if strings.HasPrefix(name, "waits") { // without priority it holds nobody back, and may be woken
					outer = withPriority(t, outer)
				}
				testkit.Panics(t, "a nested call", "nested transaction", func() { _ = stm.Atomically(outer) })
				holds(t, &result, 0)
				atomically(t, func(tx *stm.Tx) { increment(tx, &read, &written, &result) })
			})
		})
	}
}

// The outer transaction never gets as far as a commit, nor does it sleep, since what it has read has always changed.
func TestNestedTransactionBeforeARetryPanics(t *testing.T) {
	var v stm.Var[int]
	testkit.Panics(t, "a nested call", "nested transaction", func() {
		atomically(t, func(tx *stm.Tx) {
			if v.Get(tx) < 1000 {
				atomically(t, func(tx *stm.Tx) { increment(tx, &v) })
				tx.Retry()
			}
		})
	})
}

func TestNestedTransactionMayWaitForAnotherHolder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var own, others stm.Var[int]
		hold(t, func(tx *stm.Tx) { increment(tx, &others) })
		_ = stm.Atomically(withPriority(t, func(tx *stm.Tx) error {
			increment(tx, &own)
			atomically(t, func(tx *stm.Tx) { own.Get(tx); increment(tx, &others) })
			return nil
		}))
		holds(t, &own, 1)
		holds(t, &others, 2)
	})
}

// The variable's holder is not the outer transaction, so this is no conflict with that.
func TestNestedTransactionMayRetryBesideAnotherHolder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var own, others stm.Var[int]
		hold(t, func(tx *stm.Tx) { increment(tx, &others) })
		_ = stm.Atomically(withPriority(t, func(tx *stm.Tx) error {
			increment(tx, &own)
			atomically(t, func(tx *stm.Tx) { await(tx, &others, 1) })
			return nil
		}))
		holds(t, &own, 1)
	})
}

// Each holder's nested call writes what the other has read. Neither conflicts with its own outer transaction.
func TestNestedTransactionsOfTwoHoldersDoNotDeadlock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var vars [2]stm.Var[int]
		for i := range vars {
			hold(t, func(tx *stm.Tx) {
				vars[i].Get(tx)
				time.Sleep(time.Second)
				store(t, &vars[1-i], 1)
			})
		}
		time.Sleep(3 * time.Hour)
		holds(t, &vars[0], 1)
		holds(t, &vars[1], 1)
	})
}

// Every transaction has priority, and reads what the others write.
func TestHoldersOfPriorityAreSerializable(t *testing.T) {
	var vars [4]stm.Var[int]
	each := testkit.Scale(300)
	testkit.Together(t, len(vars), func(g int) {
		for range each {
			_ = stm.Atomically(withPriority(t, func(tx *stm.Tx) error {
				most := 0
				for i := range vars {
					most = max(most, vars[(g+i)%len(vars)].Get(tx))
					runtime.Gosched()
				}
				vars[g].Set(tx, most+1)
				return nil
			}))
		}
	})
	if most := max(vars[0].Load(), vars[1].Load(), vars[2].Load(), vars[3].Load()); most != each*len(vars) {
		t.Errorf("%d transactions counted to %d", each*len(vars), most)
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
	for round, hadPriority := 0, false; round < testkit.Scale(40) || !hadPriority; round++ {
		attempts := 0
		atomically(t, func(tx *stm.Tx) {
			attempts++
			hadPriority = hadPriority || tl2.HasPriority((*tl2.Tx)(tx))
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
		// With priority it loses only to calls that got it earlier, once to each attempt. The first of the two writers
		// makes one. The second makes three at most: it may be overruled by the first, and then give way to it.
		if attempts > tl2.MostLosses+1+3+1 {
			t.Fatalf("a transaction needed %d attempts", attempts)
		}
	}
}
