package stmbench

import (
	"sync"

	"github.com/shoal/shoal/internal/measure/stmbench/locktable"
	"github.com/shoal/shoal/stm"
)

// A System makes the workloads for one way of sharing data.
type System struct {
	Name         string
	Reservations func(items int) Workload
	Packets      func() Workload
	Transfers    func(accounts int) Workload
}

// The systems to compare.
var (
	// Shoal is package stm. A node is one variable.
	Shoal = newSystem[*stm.Tx, shoalNode, stm.Var[int]]("shoal", stm.Atomically)
	// WordTable is the thesis's baseline: a global table of locks, in which each word of a node has its own.
	WordTable = newSystem[*locktable.Tx, wordNode, locktable.Var[int]]("wordtable", locktable.Atomically)
	// NodeTable has one lock in that table for a whole node, so it differs from Shoal only in where the lock lies.
	NodeTable = newSystem[*locktable.Tx, tableNode, locktable.Var[int]]("nodetable", locktable.Atomically)
	// Mutex is plain memory under one global mutex.
	Mutex = newMutexSystem()
)

// Systems lists them, with the baseline first.
func Systems() []System { return []System{WordTable, NodeTable, Shoal, Mutex} }

func newSystem[X, N, I any, PN nodeVariable[X, N], PI variable[X, I, int]](name string, run runner[X]) System {
	return System{
		Name:         name,
		Reservations: func(items int) Workload { return newReservations[X, N, PN](run, items) },
		Packets:      func() Workload { return &packets[X, N, PN]{run: run} },
		Transfers:    func(accounts int) Workload { return newBank[X, I, PI](run, accounts) },
	}
}

// locked stands in for a transaction while the mutex is held. Nothing is ever undone, and no workload needs that.
type locked struct{}

type plain[T any] struct{ value T }

func (p *plain[T]) Get(locked) T          { return p.value }
func (p *plain[T]) Set(_ locked, value T) { p.value = value }

func newMutexSystem() System {
	var mu sync.Mutex
	system := newSystem[locked, plainNode, plain[int]]("mutex", func(fn func(locked) error) error {
		mu.Lock()
		defer mu.Unlock()
		return fn(locked{})
	})
	// A transfer is so short that the calls of the generic code would be most of it.
	system.Transfers = newLockedBank
	return system
}
