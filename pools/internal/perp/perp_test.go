package perp

import (
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

type handle struct {
	users atomic.Int32
	live  *atomic.Int32
}

func (h *handle) Release() {
	h.users.Add(100) // whoever borrows it now fails the test
	h.live.Add(-1)
}

func TestAHandleIsLentToOneGoroutineAndStuckOnesAreReleased(t *testing.T) {
	const procs, goroutines = 3, 16
	testkit.SetProcs(t, procs)
	var shelf Shelf[*handle]
	var live, made atomic.Int32
	use := func(stick bool) {
		loan := shelf.Borrow()
		if loan == nil {
			live.Add(1)
			made.Add(1)
			loan = shelf.Replace(&handle{live: &live})
		}
		if n := loan.Handle.users.Add(1); n != 1 {
			t.Errorf("a borrowed handle has %d users", n)
		}
		if stick {
			runtime.Gosched()
		}
		loan.Handle.users.Add(-1)
		loan.Return()
	}
	testkit.Together(t, goroutines, func(int) {
		for i := range testkit.Scale(20_000) {
			use(i%10 == 0)
		}
	})
	shelf.replaced.releaseIfBack()
	if made.Load() <= 2*procs || live.Load() > 2*procs {
		t.Errorf("%d handles were made and %d live on, for %d Ps", made.Load(), live.Load(), procs)
	}
}
