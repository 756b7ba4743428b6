package pools

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

// A lock is a mutex that is held for nanoseconds, and never across a wait. Unlock is a release store and no fence.
type lock struct {
	// held is set by whoever takes the lock, and cleared by the same goroutine.
	held       atomics.Word
	contenders spin.Contenders
	// simulated is the whole lock in the simulator, whose searches could not finish if they tried every number of spins.
	simulated sched.Mutex
}

func (l *lock) Lock() {
	if sched.Simulated {
		l.simulated.Lock()
	} else if !l.tryLock() {
		l.contenders.Await(l.tryLock)
	}
}

func (l *lock) tryLock() bool { return l.held.CompareAndSwap(0, 1) }

func (l *lock) Unlock() {
	if sched.Simulated {
		l.simulated.Unlock()
	} else {
		l.held.StoreRelease(0)
	}
}
