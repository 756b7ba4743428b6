package pools

import (
	"github.com/shoal/shoal/internal/sched"
	"github.com/shoal/shoal/internal/spin"
)

// A lock is a mutex that is held for nanoseconds. While other goroutines are runnable, sync.Mutex puts a goroutine
// to sleep at the first collision, which costs more than the wait. Staying away for a while also lets the other core
// make many calls with the pool's lines in its cache.
type lock struct{ sched.Mutex }

const (
	lockTries       = 4
	firstLockPauses = 64 // doubled after each try
)

func (l *lock) Lock() {
	if sched.Simulated || !l.TryLock() {
		l.contend()
	}
}

func (l *lock) contend() {
	for try := 0; try < lockTries && !sched.Simulated; try++ {
		if spin.For(firstLockPauses << try); l.TryLock() {
			return
		}
	}
	l.Mutex.Lock()
}
