package stmbench

import (
	"math/rand/v2"
	"sync"
)

// A Workload is shared data, and operations on it.
type Workload interface {
	// Prepare readies the input of n more operations.
	Prepare(n int)
	// Worker returns a function that does one operation, for one goroutine.
	Worker(random *rand.Rand) func()
	// Check reports what has gone wrong in any turn, once all that was prepared has been done.
	Check() error
}

// A variable is a pointer to a V that holds a T, in transactions of type X.
type variable[X, V, T any] interface {
	*V
	Get(tx X) T
	Set(tx X, value T)
}

// A runner runs a function as a transaction of type X.
type runner[X any] func(fn func(tx X) error) error

// must runs a transaction that returns no error.
func (run runner[X]) must(fn func(tx X) error) {
	if err := run(fn); err != nil {
		panic(err)
	}
}

// bind returns a function that runs fn as a transaction, and allocates nothing to do so.
func (run runner[X]) bind(fn func(tx X)) func() {
	transaction := func(tx X) error { //nolint:unparam // a runner wants this signature
		fn(tx)
		return nil
	}
	return func() { run.must(transaction) }
}

// Run shares n prepared operations among goroutines. The seed decides which operations they are.
func Run(w Workload, goroutines, n int, seed uint64) {
	var wg sync.WaitGroup
	for g := range goroutines {
		wg.Go(func() {
			source := new(struct {
				rand.PCG
				_ [112]byte // keeps the goroutines' sources on different cache lines
			})
			source.Seed(seed, uint64(g))
			operate := w.Worker(rand.New(&source.PCG))
			for range (n + g) / goroutines {
				operate()
			}
		})
	}
	wg.Wait()
}

// mix turns a number into one that looks random. No two numbers give the same.
func mix(n int32) uint32 {
	h := uint32(n) * 0x9e3779b1
	h = (h ^ h>>15) * 0x85ebca6b
	return h ^ h>>13
}
