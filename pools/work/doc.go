// Package work runs a function over items that can make more items, and returns when all are done.
//
//	err := work.Run(ctx, slices.Values(seeds), func(w *work.Worker[Page], page Page) error {
//		links, err := fetch(w.Context(), page)
//		for _, link := range links {
//			w.Spawn(link)
//		}
//		return err
//	})
//
// # Promises
//
//  1. The function is called once for each root and each spawned item, in no promised order. Yielding or spawning an
//     item synchronizes before its call, and every call before the return of [Run], in the sense of the Go memory
//     model.
//  2. The first failure ends the run: an error, a panic, a call that ends its goroutine, or the end of the context.
//     Each worker then starts at most one more call, and the other items are dropped.
//  3. No item is private. A root can start as soon as it is yielded, and a worker that is stuck in one call holds
//     back no item.
//  4. Memory follows workers x depth x fan-out of a tree of items, not its size. Roots are pulled at most a few
//     thousand per worker ahead, so they may be endless. An item is not kept alive after its call.
//  5. Workers start when there is work for them. Idle ones sleep, after some microseconds at most, and are durably
//     blocked in a testing/synctest bubble.
//
// # How it works
//
// Each worker has a deque, and takes its own newest item first. One more goroutine pulls the roots into a queue. A
// worker that runs out takes a run of roots, or of another worker's oldest items: many if its last ones were quick,
// and one if they were slow.
//
// A deque that may hold items is listed on a board, and while the board lists anything, either a worker is searching
// or all are busy. The last searcher may sleep only after it has cleared the board, and whoever then pushes finds its
// deque unlisted and wakes a worker. So when the roots have ended and the last worker lies down, no item is left and
// none can appear. Nothing is counted per item.
package work
