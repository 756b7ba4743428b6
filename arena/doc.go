// Package arena hands out chunks of items that are whole pages on a given NUMA node, and gives idle ones back to the
// system.
//
// Any goroutine may call [Arena.Alloc] and [Chunk.Free], and neither waits for another goroutine, so they can be part
// of a lock-free operation. In a steady flow they allocate nothing and make no system call. The package starts no
// goroutine and no timer.
//
// # Where chunks live
//
// Chunks are cut from slabs. On Linux, a type without pointers gets mapped slabs, which the garbage collector neither
// scans nor counts. They start small, and are a huge page each once the arena is busy. A type with pointers always gets
// small slabs on the Go heap, and so does every type on other systems, under -race, with the tag purego, and when a
// mapping is refused. Placement is a hint: if the kernel refuses it, the chunk is somewhere else.
//
// Chunks start on a page boundary, with one exception. The Go heap aligns to 8 KiB, so where pages are larger, that
// is all a type gets that has pointers and whose size does not divide 8 KiB.
//
// # Memory follows contents
//
// For each node, an arena keeps about 2 MiB of idle chunks, plus half of what is in use. Free gives the rest back at
// once: mapped pages to the kernel, and heap slabs to the collector as soon as all their chunks are idle. An arena that
// goes unused for a whole cycle of the collector gives back its idle chunks too. One that is dropped gives back
// everything, including chunks that were dropped without Free.
//
// # Mistakes
//
// Address space is never unmapped, and only ever reused for types without pointers; a heap slab only ever holds one
// type. So using items after Free can garble a later chunk's items, but cannot fault or mislead the collector.
package arena
