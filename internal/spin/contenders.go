package spin

import "github.com/shoal/shoal/internal/sched"

// Contenders wait for a lock that is held for nanoseconds, and freed by a plain store that wakes nobody.
//
// While other goroutines are runnable, a sync.Mutex puts a goroutine to sleep at the first collision, which costs more
// than the wait. Staying away for a while also lets the holder make many calls with the lock's lines in its cache.
type Contenders struct {
	// queue lets all but one of those who have waited long sleep.
	queue sched.Mutex
}

const (
	firstPauses = 64 // doubled after each try
	tries       = 4
	yields      = 2
)

// Await returns when try has taken the lock.
func (c *Contenders) Await(try func() bool) {
	for i := range sched.Scale(tries, 0) {
		if For(firstPauses << i); try() {
			return
		}
	}
	c.Queue(try)
}

// Queue is Await without its first tries, between which it keeps its core.
func (c *Contenders) Queue(try func() bool) {
	c.queue.Lock()
	defer c.queue.Unlock()
	// The holder has probably lost its P, which Yield offers it. Or its thread has lost its core, which takes a Nap.
	for i := 0; !try(); i++ {
		if For(firstPauses << tries / 4); i >= yields {
			sched.Nap()
		}
		sched.Yield()
	}
}
