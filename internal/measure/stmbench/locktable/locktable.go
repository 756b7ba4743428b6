// Package locktable is the baseline of package stm: the same algorithm and the same code, with the locks in a global
// table as in the original TL2. A variable's address chooses its lock, so variables may share one.
package locktable

import "github.com/shoal/shoal/internal/tl2"

// Locks is the size of the table. Variables that lie this many words apart share a lock.
const Locks = 1 << 20

var table [Locks]tl2.Lock

// A Tx is one attempt of a transaction.
type Tx = tl2.Tx

// Atomically is stm.Atomically.
func Atomically(fn func(tx *Tx) error) error { return tl2.Run(fn) }

// A Var is a stm.Var without a lock of its own. T must have a size, or the Var would share its neighbour's address.
type Var[T any] struct{ cell tl2.Cell[T] }

func (v *Var[T]) lock() *tl2.Lock { return &table[v.cell.WordAddress()%Locks] }

// Get returns the value as the transaction sees it.
func (v *Var[T]) Get(tx *Tx) T { return tl2.Get(tx, v.lock(), &v.cell) }

// Set gives the variable a value, which others see once the transaction commits.
func (v *Var[T]) Set(tx *Tx, value T) { tl2.Set(tx, v.lock(), &v.cell, value) }

// Load returns the value, outside a transaction.
func (v *Var[T]) Load() T { return tl2.Load(v.lock(), &v.cell) }

// A package exports for inlining only those functions of its imports that it has inlined itself. Without an instance
// here, the instances in other packages would make a call for each atomic load.
var _ Var[int]
