//go:build !((amd64 || arm64) && !go1.28 && !purego && !race && !msan && !asan)

package sched

import "sync"

// A sleep is the portable twin of that in sleep.go.
type sleep struct {
	cond sync.Cond
	held unlocker
}

func (s *sleep) wait(mu sync.Locker) {
	s.held.mu, s.cond.L = mu, &s.held
	s.cond.Wait()
}

func (s *sleep) end() { s.cond.Signal() }

// unlocker lets sync.Cond release a lock without taking it again.
type unlocker struct{ mu sync.Locker }

func (u *unlocker) Lock() {}

func (u *unlocker) Unlock() {
	mu := u.mu
	u.mu = nil // a cached Parker must not keep the lock's owner alive
	mu.Unlock()
}
