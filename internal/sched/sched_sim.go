//go:build shoalsim

package sched

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"unsafe"

	"github.com/shoal/shoal/internal/verify/sim"
)

// This is the twin of sched.go, which says what each name means. Outside a simulation it does the same.

// Simulated reports whether this build runs under the simulator.
const Simulated = true

// A Mutex is a sync.Mutex that the simulator can see.
type Mutex struct{ real sync.Mutex }

// Lock takes the lock.
func (m *Mutex) Lock() {
	if t := sim.Current(); t != nil {
		t.Lock(unsafe.Pointer(m))
		return
	}
	m.real.Lock()
}

// TryLock takes the lock if it is free.
func (m *Mutex) TryLock() bool {
	if t := sim.Current(); t != nil {
		return t.TryLock(unsafe.Pointer(m))
	}
	return m.real.TryLock()
}

// Unlock frees the lock.
func (m *Mutex) Unlock() {
	if t := sim.Current(); t != nil {
		t.Unlock(unsafe.Pointer(m))
		return
	}
	m.real.Unlock()
}

// Procs returns the number of Ps.
func Procs() int {
	if t := sim.Current(); t != nil {
		return t.Procs()
	}
	return runtime.GOMAXPROCS(0)
}

// Yield lets other threads run.
func Yield() {
	if t := sim.Current(); t != nil {
		t.Yield()
		return
	}
	runtime.Gosched()
}

// Nap does nothing in a simulation, where each thread has a core.
func Nap() {
	if sim.Current() == nil {
		nap()
	}
}

// Close closes a channel on which other threads may sleep.
func Close(c chan struct{}) {
	if t := sim.Current(); t != nil {
		t.Wake()
	}
	close(c)
}

// Go starts a thread.
func Go(f func()) {
	if t := sim.Current(); t != nil {
		t.Go(f)
		return
	}
	go f()
}

// Random returns 64 bits that the seed repeats.
func Random() uint64 {
	if t := sim.Current(); t != nil {
		return t.Random()
	}
	return rand.Uint64()
}

// Scale returns small, unless the simulation asks for full scale.
func Scale(full, small int) int {
	if t := sim.Current(); t != nil && !t.FullScale() {
		return small
	}
	return full
}

// Reads checks that a plain read of items races with no write.
func Reads[T any](items []T) { plain(sim.Read, items) }

// Writes checks that a plain write of items races with no other access.
func Writes[T any](items []T) { plain(sim.Write, items) }

func plain[T any](kind sim.Kind, items []T) {
	if t := sim.Current(); t != nil && len(items) > 0 {
		t.Plain(kind, unsafe.Pointer(&items[0]), unsafe.Sizeof(items[0]), len(items))
	}
}

func simulating() bool                         { return sim.Current() != nil }
func simSleep(bell, done <-chan struct{}) bool { return sim.Current().Sleep(bell, done) }
