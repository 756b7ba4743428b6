package sched

import (
	"sync"
	"time"

	"github.com/shoal/shoal/internal/inline"
)

// A Parker puts one goroutine at a time to sleep. It may be used again, also in another synctest bubble, and a
// goroutine that sleeps on it is durably blocked. The zero Parker is ready.
type Parker struct {
	// sleep serves if nothing can cancel it. Unlike a channel, it belongs to no bubble.
	sleep sleep
	// bell is that of the current sleep, if it can be cancelled.
	bell chan struct{}
	// kept is a silent bell that belongs to no bubble, and keptFor the channel beside which it was last used. That
	// belongs to none either, so no sleep on it could be durable.
	kept    chan struct{}
	keptFor <-chan struct{}
}

// Park unlocks mu, which the caller holds, and sleeps until it is woken (true) or done is closed (false).
// It does not lock mu again, and waking is no edge of the memory model.
func (p *Parker) Park(mu sync.Locker, done <-chan struct{}) (woken bool) {
	return inline.Value(func() bool {
		if done != nil || simulating() {
			return p.parkOnBell(mu, done)
		}
		p.bell = nil
		p.sleep.wait(mu)
		return true
	})
}

func (p *Parker) parkOnBell(mu sync.Locker, done <-chan struct{}) (woken bool) {
	bell := p.bellFor(done)
	p.bell = bell
	mu.Unlock()
	if Simulated && simulating() {
		return simSleep(bell, done)
	}
	select {
	case <-bell:
		return true
	case <-done:
		p.kept = nil // it may still ring
		return false
	}
}

// bellFor returns a bell that has not rung. Inside a bubble that is a new one, since only a channel made there blocks
// durably, and since it must not be used anywhere else.
func (p *Parker) bellFor(done <-chan struct{}) chan struct{} {
	if p.kept != nil && done == p.keptFor && !simulating() {
		return p.kept
	}
	if simulating() || inBubble() {
		return make(chan struct{}, 1)
	}
	if p.keptFor = done; p.kept == nil {
		p.kept = make(chan struct{}, 1)
	}
	return p.kept
}

// inBubble may err towards true. A bubble's clock has no monotonic reading, and starts in the year 2000.
func inBubble() bool {
	const year2020 = 1_577_836_800
	now := time.Now()
	return now == now.Round(0) || now.Unix() < year2020 //nolint:staticcheck // only == sees a monotonic reading
}

// Waker returns what ends the current sleep, if there is one. Call it once per sleep, under the lock given to Park.
func (p *Parker) Waker() Waker { return Waker{p, p.bell} }

// A Waker ends one sleep. It is used after the lock is released, since waking can take a system call.
type Waker struct {
	parker *Parker
	bell   chan struct{}
}

// Wake ends the sleep, unless it has been cancelled. Call it once. The zero Waker does nothing.
func (w Waker) Wake() {
	switch {
	case Simulated && w.bell != nil && simulating():
		Close(w.bell)
	case w.bell != nil:
		w.bell <- struct{}{}
	case w.parker != nil:
		w.parker.sleep.end()
	}
}
