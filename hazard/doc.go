// Package hazard tells a lock-free structure when an object that it has unlinked may be used again.
//
// Go's collector frees what nobody can reach, but it cannot say when it is safe to recycle a node or a buffer, or to
// give back memory that is not on the heap. With hazard pointers (Michael, "Hazard Pointers: Safe Memory Reclamation
// for Lock-Free Objects") a reader protects an object before it looks inside, and whoever unlinks the object retires
// it. A retired object is reclaimed once no handle protects it. Everything that a goroutine did to an object while
// protecting it synchronizes before that.
//
// # Bound
//
// Between its calls, a handle holds fewer than 2×batch + 16 retired objects. The domain holds about H×(slots+1) more,
// where H is the greatest number of handles at once: those that were protected at a scan, or left by a Release. So a
// goroutine that stalls holds back only what it protects and what it has retired.
//
// # Cost
//
// Protecting is a store, a fence and a load. Where [atomics.HeavyFence] is available, the fence becomes a light one
// after a few thousand uses without a scan, and the next scan pays one heavy fence for all such handles. Under
// frequent scans it stays a full fence, which is then the cheaper way; a larger batch makes scans rarer.
//
// # Why it works
//
// A reader stores the pointer in its slot and then checks that the object is still linked. A scan comes after the
// unlinking, and then loads the slots. With a fence on both sides, either the reader sees that the object is gone and
// never uses it, or the scan sees the slot.
package hazard
