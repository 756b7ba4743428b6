// Package cafe is a bag with a bound on overtaking. Choose it when items may come out in any order, but none may be
// passed by one that is more than a given number of puts younger. Where order does not matter at all, pools.New is
// much faster; where order should be close on average and needs no bound, see package scal.
//
// The bound: if [Config.Fairness] puts start and finish between Put(a) and Put(b), the Get that returns b does not
// finish before the Get that returns a starts. Every item is returned exactly once, its Put synchronizes before
// that Get, and Get reports false only if the bag was empty at some moment during the call. For waiting, closing
// and a capacity, give the bag to pools.Over.
//
// # How it works
//
// The algorithm is from Basin's thesis, "CAFÉ: Scalable Task Pools with Adjustable Fairness and Contention".
// The bag is a queue of binary trees, each with at most Fairness nodes, and a node holds one item once.
// A producer reserves a random free node in the newest tree, and sets a presence bit in each node from there to the
// root. A consumer follows presence bits down the oldest tree, tossing a coin at each fork. So goroutines seldom
// meet at a node, and the bits near the root, which all of them read, seldom change.
//
// A tree gets a further level only when its deepest is crowded. A tree that is drained goes to the garbage
// collector, unless it is the newest and has few levels. Handles point to no tree.
//
// # Why no item is missed
//
// From the end of a put until its item is taken, each presence bit above the item is set, and the item's tree is not
// older than the one where consumers start.
//
// A consumer raises a node's pending count, looks at the children, and only then clears the node's bit, if its
// version is unchanged. A producer sets the child's bit, and only then reads the node. So either the consumer sees
// the child's bit, or the producer sees the pending count or the cleared bit, and writes a new version.
//
// Consumers pass a tree in two steps: they announce it, and then find the tree empty once more. A producer marks the
// root, and then looks for the announcement. So either a consumer sees the item, or the producer sees that it is
// late, and brings the consumers back.
//
// Get reports false only after two passes over all trees of all partitions have found every root unmarked, and
// nothing changed between them.
//
// # Progress
//
// Put and Get are lock-free: a goroutine that stalls anywhere holds no other up, and a call repeats a step only
// because another call has advanced. They are not wait-free, as they are in the thesis. There, a get gives up at the
// tree that was newest when it began, and so can report an empty bag that never was; here it goes on for as long as
// others put items and take them first. Consumers also hold back for a late producer over a few trees only, not for
// ever. Both calls allocate, and the Go runtime may take a lock for that.
package cafe
