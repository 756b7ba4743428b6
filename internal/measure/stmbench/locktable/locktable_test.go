package locktable

import (
	"runtime"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestVariablesThatShareALockStayApart(t *testing.T) {
	vars := make([]Var[int], Locks+1)
	a, b, rounds := &vars[0], &vars[Locks], testkit.Scale(2000)
	if a.lock() != b.lock() || a.lock() == vars[1].lock() {
		t.Fatal("the locks do not follow the addresses")
	}
	testkit.Together(t, 3, func(int) {
		for round := range rounds {
			err := Atomically(func(tx *Tx) error {
				if a.Set(tx, a.Get(tx)+1); round%16 == 0 {
					runtime.Gosched()
				}
				b.Set(tx, b.Get(tx)-1)
				return nil
			})
			if err != nil {
				t.Error(err)
			}
		}
	})
	if a.Load() != 3*rounds || b.Load() != -3*rounds {
		t.Errorf("%d transactions left %d and %d", 3*rounds, a.Load(), b.Load())
	}
}
