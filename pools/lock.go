package pools

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

// A lock is a mutex that is held for nanoseconds, and never across a wait. Unlock is a release store and no fence.
//
// While other goroutines are runnable, sync.Mutex puts a goroutine to sleep at the first collision, which costs more
// than the wait. Staying away for a while also lets the other core make many calls with the pool's lines in its cache.
type lock struct {
	// held is set by whoever takes the lock, and cleared by the same goroutine.
	held atomics.Word
	// queue lets all but one of those who have waited long sleep. It is the whole lock in the simulator, whose
	// searches could not finish if they tried every number of spins.
	queue sched.Mutex
}

const (
	lockTries       = 4
	firstLockPauses = 64 // doubled after each try
)

func (l *lock) Lock() {
	if sched.Simulated || !l.held.CompareAndSwap(0, 1) {
		l.contend()
	}
}

func (l *lock) Unlock() {
	if sched.Simulated {
		l.queue.Unlock()
		return
	}
	l.held.StoreRelease(0)
}

func (l *lock) contend() {
	if sched.Simulated {
		l.queue.Lock()
		return
	}
	for try := range lockTries {
		if spin.For(firstLockPauses << try); l.held.CompareAndSwap(0, 1) {
			return
		}
	}
	l.queue.Lock()
	for !l.held.CompareAndSwap(0, 1) {
		sched.Yield() // the holder has probably lost its core
	}
	l.queue.Unlock()
}
