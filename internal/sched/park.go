package sched

import (
	"sync"

	"github.com/shoal/shoal/internal/inline"
)

// A Parker puts one goroutine at a time to sleep. It may be used again, also in another synctest bubble, and a
// goroutine that sleeps on it is durably blocked. The zero Parker is ready.
type Parker struct {
	// cond serves a sleep that nothing can cancel. Unlike a channel, it belongs to no bubble.
	cond sync.Cond
	held unlocker
	// bell serves a sleep that can be cancelled. It is made anew each time, in the sleeper's own bubble.
	bell chan struct{}
}

// unlocker lets sync.Cond release a lock without taking it again.
type unlocker struct{ mu sync.Locker }

func (u *unlocker) Lock() {}

func (u *unlocker) Unlock() {
	mu := u.mu
	u.mu = nil // a cached Parker must not keep the lock's owner alive
	mu.Unlock()
}

// Park unlocks mu, which the caller holds, and sleeps until it is woken (true) or done is closed (false).
// It does not lock mu again, and waking is no edge of the memory model.
func (p *Parker) Park(mu sync.Locker, done <-chan struct{}) (woken bool) {
	return inline.Value(func() bool {
		if done != nil || simulating() {
			return p.parkOnBell(mu, done)
		}
		p.bell, p.held.mu, p.cond.L = nil, mu, &p.held
		p.cond.Wait()
		return true
	})
}

func (p *Parker) parkOnBell(mu sync.Locker, done <-chan struct{}) (woken bool) {
	bell := make(chan struct{})
	p.bell = bell
	mu.Unlock()
	if Simulated && simulating() {
		return simSleep(bell, done)
	}
	select {
	case <-bell:
		return true
	case <-done:
		return false
	}
}

// Waker returns what ends the current sleep. Call it once per sleep, holding the lock that was given to Park.
func (p *Parker) Waker() Waker { return Waker{p, p.bell} }

// A Waker ends one sleep. It is used after the lock is released, since waking can take a system call.
type Waker struct {
	parker *Parker
	bell   chan struct{}
}

// Wake ends the sleep, unless it has been cancelled. The zero Waker does nothing.
func (w Waker) Wake() {
	switch {
	case w.bell != nil:
		if Simulated && simulating() {
			simWake()
		}
		close(w.bell)
	case w.parker != nil:
		w.parker.cond.Signal()
	}
}
