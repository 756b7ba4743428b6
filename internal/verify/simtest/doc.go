// Package simtest is the simulator's conformance suite. It exists only under the build tag shoalsim.
// A bag joins with a line per configuration, in a file with that tag:
//
//	func TestSimConformance(t *testing.T) {
//		simtest.Bag(t, "stacks", cdma.New[int], cdma.Config{Period: 8, Dwell: 1}, simtest.Options{})
//	}
//
// Choose configurations so small that two or three items reach the rare paths, and put other thresholds behind
// sched.Scale. Handles that have PutBatch and GetBatch get those tested too.
//
// Every [Case] is searched exhaustively, and longer random scripts run under random priorities. Each run's history
// must show that every item came out exactly once, that its put synchronized before its get, and that the bag was empty
// at some moment during each Get that said so. A put counts from the moment it returns, even if its stores are still
// buffered. Unless the bag is locked, the same must hold, and all others must finish, when one thread stops for ever
// inside a call. [Pool] does the like for a pool, and [Fifo] for a fifo.Queue.
//
// With -short, the searches allow one preemption fewer. SHOAL_SIM_DEEPER=n allows n more, and makes 10^n times the
// random runs.
package simtest
