//go:build shoalsim

package sim

import (
	"cmp"
	"math"
)

// A Config says which schedules to try, and on what machine. The zero Config is an exhaustive search on x86.
type Config struct {
	// Preemptions bounds how often a run takes the processor from a thread that could go on, or moves a thread to
	// another P. The default is 2. With Runs, it bounds the changes of priority in most runs, and the default is 5.
	Preemptions int
	// Delays bounds how many buffered stores stay hidden from a thread that uses their word. The default is 1.
	// It does not apply with Runs.
	Delays int
	// Stop lets one thread stop for ever at any step inside Stoppable.
	Stop bool

	// Runs, if set, replaces the exhaustive search with that many runs under random priorities.
	Runs int
	// RoundRobin, if set, replaces it with one run in which threads take turns of that many steps.
	RoundRobin int
	// Seed varies the random priorities and sched.Random.
	Seed uint64

	// Weak lets StoreRelaxed overtake earlier stores, and a failed compare-and-swap leave it buffered, as on arm64.
	Weak bool
	// NoHeavyFence makes atomics.HeavyFenceReady report false, as where membarrier is missing.
	NoHeavyFence bool
	// Procs is the number of Ps, by default 2. Thread k starts on P (k-1) mod Procs, and thread 0 on P 0.
	Procs int
	// FullScale makes sched.Scale return what it does in a real run.
	FullScale bool

	// MaxSteps is the length at which a run counts as a livelock: by default 50,000, and no limit with RoundRobin.
	MaxSteps int
	// MaxRuns is the size at which an exhaustive search fails as too large. The default is 2,000,000.
	MaxRuns int
	// Reach names rare paths, as "package.function" with no receiver. The search fails unless each of them, or
	// something it calls, changes a shared word in some run.
	Reach []string
	// Observe, if set, is told of every access as it is made. It must not call atomics or sched.
	Observe func(Access)
}

func (c Config) withDefaults() Config {
	if c.Runs > 0 {
		c.Preemptions = cmp.Or(c.Preemptions, 5)
	}
	if c.RoundRobin > 0 {
		c.MaxSteps = cmp.Or(c.MaxSteps, math.MaxInt)
	}
	c.Preemptions = cmp.Or(c.Preemptions, 2)
	c.Delays = cmp.Or(c.Delays, 1)
	c.Procs = cmp.Or(c.Procs, 2)
	c.MaxSteps = cmp.Or(c.MaxSteps, 50_000)
	c.MaxRuns = cmp.Or(c.MaxRuns, 2_000_000)
	return c
}

// An Access is what Config.Observe is told. A fence has no address.
type Access struct {
	Thread     int
	Kind       Kind
	Addr, Size uintptr
}

// A Kind is a kind of access.
type Kind uint8

// The kinds of access. A lock counts as an Update of its word, or as a FailedUpdate if it is held.
const (
	Load Kind = iota
	Store
	StoreRelease
	StoreRelaxed
	Update       // a read-modify-write
	FailedUpdate // a compare-and-swap that changed nothing
	Read         // of plain memory
	Write        // of plain memory
	FullFence
	HeavyFence
)

func (k Kind) String() string {
	return [...]string{
		"load", "store", "store-release", "store-relaxed", "update", "failed CAS", "read", "write",
		"full fence", "heavy fence",
	}[k]
}
