// Package arena hands out chunks of items that are whole pages on a given NUMA node, and gives idle ones back.
//
// Any goroutine may call [Arena.Alloc] and [Chunk.Free], and neither waits for another goroutine, so they can be part
// of a lock-free operation. In a steady flow they allocate nothing and make no system call, until a collection takes
// the idle chunks. The package starts no goroutine and no timer.
//
// # Where chunks live
//
// Chunks are cut from slabs on the Go heap, where the collector, GOMEMLIMIT and heap profiles see them. A slab is
// 64 KiB, or 256 KiB in a busy arena on a machine with several nodes, or else one large chunk.
//
// Placement is a hint: if the kernel refuses it, the chunk is somewhere else. Up to 2,048 slabs in the process are
// also shielded from Linux's automatic balancing, which would move them to whichever node touches them. For more, set
// the sysctl kernel.numa_balancing to 0.
//
// Chunks start on a page boundary, with one exception. The Go heap aligns to 8 KiB, so where pages are larger, that
// is all a type gets that has pointers and whose size does not divide 8 KiB.
//
// # Memory follows contents
//
// An arena keeps no reserve. A slab whose chunks are all idle serves again until the next collection, which takes it.
// Idle chunks stay only beside one in use, and [Arena.IdleBytes] counts them. An arena that is dropped gives back
// everything, including chunks that were dropped without Free.
//
// # Mistakes
//
// A slab only ever holds one type, and lives while anything points into it. So using a slice of items after Free can
// garble a later chunk's items, but cannot fault or mislead the collector.
package arena
