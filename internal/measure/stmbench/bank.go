package stmbench

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
)

// Opening is what each account holds at first.
const Opening = 1000

// A Transfer moves an amount between two different accounts. It may overdraw, so each one writes both.
type Transfer struct{ From, To, Amount int }

// A Bank is the workload of random transfers, over any way to keep the accounts.
type Bank struct {
	Accounts int
	// Teller returns a function that carries out *order, for one goroutine.
	Teller  func(order *Transfer) func()
	Balance func(account int) int

	mu    sync.Mutex
	moved [][]int // for each worker, what it has added to each account
}

// Prepare does nothing.
func (b *Bank) Prepare(int) {}

// Worker returns a function that makes one transfer.
func (b *Bank) Worker(random *rand.Rand) func() {
	moved := make([]int, b.Accounts)
	b.mu.Lock()
	b.moved = append(b.moved, moved)
	b.mu.Unlock()

	order := &new(struct {
		Transfer
		_ [104]byte // keeps the workers' orders on different cache lines
	}).Transfer
	carryOut := b.Teller(order)
	return func() {
		bits := random.Uint64()
		from := int(bits & 0xffffff * uint64(b.Accounts) >> 24)
		to := int(bits >> 24 & 0xffffff * uint64(b.Accounts-1) >> 24)
		if to >= from {
			to++
		}
		*order = Transfer{from, to, 1 + int(bits>>58)}
		carryOut()
		moved[from] -= order.Amount
		moved[to] += order.Amount
	}
}

// Check compares each balance with the transfers that were made.
func (b *Bank) Check() error {
	for account := range b.Accounts {
		want := Opening
		for _, moved := range b.moved {
			want += moved[account]
		}
		if got := b.Balance(account); got != want {
			return fmt.Errorf("account %d holds %d, but its transfers leave %d", account, got, want)
		}
	}
	return nil
}

func newBank[X, V any, P variable[X, V, int]](run runner[X], n int) Workload {
	accounts := make([]V, n)
	run.must(func(tx X) error {
		for i := range accounts {
			P(&accounts[i]).Set(tx, Opening)
		}
		return nil
	})
	return &Bank{
		Accounts: n,
		Teller: func(order *Transfer) func() {
			transfer := func(tx X) error { //nolint:unparam // a runner wants this signature, and bind would cost a call
				from, to := P(&accounts[order.From]), P(&accounts[order.To])
				from.Set(tx, from.Get(tx)-order.Amount)
				to.Set(tx, to.Get(tx)+order.Amount)
				return nil
			}
			return func() { run.must(transfer) }
		},
		Balance: func(account int) (balance int) {
			run.must(func(tx X) error {
				balance = P(&accounts[account]).Get(tx)
				return nil
			})
			return balance
		},
	}
}

func newLockedBank(n int) Workload {
	var mu sync.Mutex
	accounts := slices.Repeat([]int{Opening}, n)
	return &Bank{
		Accounts: n,
		Teller: func(order *Transfer) func() {
			return func() {
				mu.Lock()
				accounts[order.From] -= order.Amount
				accounts[order.To] += order.Amount
				mu.Unlock()
			}
		},
		Balance: func(account int) int { return accounts[account] },
	}
}
