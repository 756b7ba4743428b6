// Package sim runs the shipped algorithms under a deterministic scheduler, with a store buffer per thread.
// It exists only under the build tag shoalsim, where packages atomics and sched hand it every call.
//
//	sim.Check(t, sim.Config{Preemptions: 2}, func() {
//		var x, y atomics.Word // each run makes its state anew
//		var sawX, sawY uint64
//		sim.Parallel(
//			func() { x.Store(1); sawY = y.Load() },
//			func() { y.Store(1); sawX = x.Load() },
//		)
//		if sawX+sawY == 0 {
//			sim.Failf("both threads missed")
//		}
//	})
//
// The function is the scenario. It runs as thread 0, once per schedule, and must do the same whenever the schedule is
// the same: no clock, no map order, no state left from an earlier run, no go statement. A run fails on Failf, a
// panic, a data race, a deadlock or a livelock.
//
// # Steps
//
// A step is one call of atomics or sched, with the plain code that follows it. Threads switch only between steps.
// The exhaustive search skips a preemption before a step that no other thread's step depends on, since preempting
// after it comes to the same. It cannot see a scenario's own variables, so call Step before using one whose timing
// matters, and cancel a context inside Opaque.
//
// # Memory
//
// StoreRelease and StoreRelaxed wait in the thread's buffer. Store, a read-modify-write, FullFence and a lock drain
// it. When another thread uses a word for which a store is waiting, the schedule decides whether that store has
// arrived. Returning from a call, or from the thread, drains nothing.
//
// HeavyFence drains every thread's buffer, but for a store that was followed by a load with no LightFence since:
// the compiler might have swapped those two.
//
// Loads are never reordered, and all threads see stores in one order. Plain memory has no buffer. Instead, the
// accesses reported by sched.Reads and sched.Writes must be ordered by happens-before, in which every load acquires
// and every store but StoreRelaxed releases.
package sim
