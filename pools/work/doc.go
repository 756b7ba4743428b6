// Package work runs a function over items on all cores. [Run] is for items that can make more items, and returns when
// all are done:
//
//	err := work.Run(ctx, slices.Values(seeds), func(w *work.Worker[Page], page Page) error {
//		links, err := fetch(w.Context(), page)
//		for _, link := range links {
//			w.Spawn(link)
//		}
//		return err
//	})
//
// [Map] is for results that must keep the order of their items:
//
//	for thumbnail, err := range work.Map(ctx, slices.Values(photos), shrink) {
//		if err != nil {
//			return err
//		}
//		album.Add(thumbnail)
//	}
//
// [Serve] and [Stream] are the same for a source that waits, such as a queue.
//
// # Promises
//
// They hold for all four, except that [Map] says what a failure does there. Its items are the roots.
//
//  1. The function is called once for each root and each spawned item, in no promised order. Yielding or spawning an
//     item synchronizes before its call, and every call before the return of [Run], in the sense of the Go memory
//     model.
//  2. The first failure ends the run: an error, a panic, a call that ends its goroutine, or the end of the context.
//     Each worker then starts at most one more call, and the other items are dropped.
//  3. No item is private. A root can start as soon as it is yielded, and a worker that is stuck in one call holds
//     back no item.
//  4. Memory follows workers x depth x fan-out of a tree of items, not its size. An item is not kept alive after its
//     call, nor a result after its yield. Roots may be endless, since they are pulled only about a millisecond of work
//     ahead: at most some thousands per worker, and a few per worker when each is slow. Items that turn slow all at
//     once may find thousands pulled already. [WithLookahead] sets a fixed bound instead.
//  5. Workers start when there is work for them. Idle ones sleep, after some microseconds at most, and are durably
//     blocked in a testing/synctest bubble.
//
// There is no promise of fairness. A worker takes its newest item first, so an item that keeps spawning itself can
// starve the others. Recurring jobs belong in a queue, which [Serve] reads.
//
// The source is held in its yield while enough items are ahead. So a call must not wait for the source to get further,
// as it would for a lock that the source holds, or for room in the full queue that the source reads.
//
// # How it works
//
// Each worker has a deque, and takes its own newest item first. One more goroutine pulls the roots into a queue. A
// worker that runs out takes a run of roots, or of another worker's oldest items: many if its last ones were quick,
// and one if they were slow.
//
// A deque that may hold items is listed on a board, and while the board lists anything, either a worker is searching
// or all are busy. The last searcher may sleep only after it has cleared the board, and whoever then pushes finds its
// deque unlisted and wakes a worker. When the roots have ended and been taken, and every worker is searching or
// asleep, no item is left and none can appear. Nothing is counted per item.
//
// The goroutine that pulls the roots stays within a window, which it fits to how many have left it of late.
//
// Map is such a run, in which each root carries a place in a list of results. The goroutine of the loop takes them in
// turn, and only then does an item leave the window. It sleeps at the first empty place after marking it, and the
// worker that fills the place swaps the mark out, so one of the two sees the other.
package work
