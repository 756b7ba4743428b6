package stm_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/shoal/shoal/stm"
)

// Five goroutines each try to move 30 out of an account of 100. No lock is named, and the account is never overdrawn.
func Example() {
	checking, savings := stm.NewVar(100), stm.NewVar(0)
	transfer := func(from, to *stm.Var[int], amount int) error {
		return stm.Atomically(func(tx *stm.Tx) error {
			to.Set(tx, to.Get(tx)+amount)
			if from.Get(tx) < amount {
				return errors.New("not enough money") // also undoes the Set above
			}
			from.Set(tx, from.Get(tx)-amount)
			return nil
		})
	}

	var wg sync.WaitGroup
	for range 5 {
		wg.Go(func() {
			if err := transfer(checking, savings, 30); err != nil {
				fmt.Println(err)
			}
		})
	}
	wg.Wait()
	fmt.Println(checking.Load(), savings.Load())
	// Output:
	// not enough money
	// not enough money
	// 10 90
}

// A result leaves a transaction through a variable that each attempt overwrites, and is used only afterwards.
func ExampleAtomically() {
	type room struct{ guest stm.Var[string] } // the zero Var is ready to use
	rooms := make([]room, 2)

	for _, guest := range []string{"Ada", "Grace", "Edsger"} {
		var number int
		err := stm.Atomically(func(tx *stm.Tx) error {
			for number = range rooms {
				if rooms[number].guest.Get(tx) == "" {
					rooms[number].guest.Set(tx, guest)
					return nil
				}
			}
			return errors.New("no room is free")
		})
		if err != nil {
			fmt.Println(guest+":", err)
			continue
		}
		fmt.Println(guest+": room", number)
	}
	// Output:
	// Ada: room 0
	// Grace: room 1
	// Edsger: no room is free
}

// A worker takes from the first of two queues that has an item, and sleeps while both are empty.
func ExampleTx_OrElse() {
	urgent, routine := stm.NewVar([]string{}), stm.NewVar([]string{})
	go func() {
		_ = stm.Atomically(func(tx *stm.Tx) error {
			routine.Set(tx, []string{"sweep", "dust"})
			urgent.Set(tx, []string{"put out the fire"})
			return nil
		})
	}()

	var job string
	takeFrom := func(queue *stm.Var[[]string]) func(tx *stm.Tx) error {
		return func(tx *stm.Tx) error {
			jobs := queue.Get(tx)
			if len(jobs) == 0 {
				tx.Retry()
			}
			job = jobs[0]
			queue.Set(tx, jobs[1:])
			return nil
		}
	}
	for range 3 {
		_ = stm.Atomically(func(tx *stm.Tx) error { return tx.OrElse(takeFrom(urgent), takeFrom(routine)) })
		fmt.Println(job)
	}
	// Output:
	// put out the fire
	// sweep
	// dust
}

// A context bounds the wait for a condition that never comes.
func ExampleAtomicallyContext() {
	permits := stm.NewVar(1)
	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	err := stm.AtomicallyContext(ctx, func(tx *stm.Tx) error {
		if permits.Set(tx, permits.Get(tx)-2); permits.Get(tx) < 0 {
			tx.Retry()
		}
		return nil
	})
	fmt.Println(err, permits.Load())
	// Output: context deadline exceeded 1
}
