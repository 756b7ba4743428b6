package stmpeers

import (
	"testing"

	anacrolix "github.com/anacrolix/stm"

	"github.com/shoal/shoal/internal/measure/stmbench"
	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func systems() []stmbench.System {
	return []stmbench.System{{Name: "anacrolix", Transfers: newAnacrolixBank}, stmbench.Shoal, stmbench.Mutex}
}

// newAnacrolixBank makes its operation once per goroutine, as the others do, so that no transfer allocates a closure.
func newAnacrolixBank(n int) stmbench.Workload {
	accounts := make([]*anacrolix.Var, n)
	for i := range accounts {
		accounts[i] = anacrolix.NewVar(stmbench.Opening)
	}
	return &stmbench.Bank{
		Accounts: n,
		Teller: func(order *stmbench.Transfer) func() {
			transfer := func(tx *anacrolix.Tx) any { //nolint:unparam // the library wants this signature
				from, to := accounts[order.From], accounts[order.To]
				tx.Set(from, tx.Get(from).(int)-order.Amount)
				tx.Set(to, tx.Get(to).(int)+order.Amount)
				return nil
			}
			return func() { anacrolix.Atomically(transfer) }
		},
		Balance: func(account int) int { return anacrolix.AtomicGet(accounts[account]).(int) },
	}
}

func TestEveryTransferArrives(t *testing.T) {
	for _, system := range systems() {
		bank := system.Transfers(16)
		stmbench.Run(bank, 2, 5000, 1)
		if err := bank.Check(); err != nil {
			t.Errorf("%s: %v", system.Name, err)
		}
	}
}

func BenchmarkTransfers(b *testing.B) {
	stmbench.Compare(b, systems(), 100_000, func(s stmbench.System) stmbench.Workload { return s.Transfers(1024) })
}
