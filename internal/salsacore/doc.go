// Package salsacore is the SALSA algorithm. Package pools/salsa is its public face, and describes it in outline; package
// pools builds the fast paths of its own handles from the halves exported here.
//
// # Why no item is lost or repeated
//
// A lane has one writer. It stores an item and then advances its count, which serves all of its lanes, with a release
// store. Consumers take only what that count covers. A chunk stays in its lane until all its items are claimed:
// stealing changes who works on a chunk, not where it is, so a stalled, released or dropped handle hides nothing.
//
// Each chunk has a state word with the index of its first unclaimed item. In low gear a consumer claims items by
// advancing that index with a compare-and-swap, which one consumer wins.
//
// After thousands of undisturbed items a consumer shifts to high gear: it marks the chunk as owned, which stops those
// compare-and-swaps. To claim an item it then stores the new index in a second word, taken, and checks that the state
// word is still owned. A thief changes the state word to revoking, pays a heavy fence, and reads taken. The fence puts
// the owner's store before its check, so for every item the thief sees the store, or the owner sees the thief, or both.
// An owner that saw no thief has its item, and the thief counts it. For the one claim that did see the thief, the two
// may disagree. Each proposes its index by compare-and-swap, the first proposal stands, and both go by it. Neither
// waits for the other. The old owner may still store to taken, so the state word keeps a tag that forbids owning the
// chunk again; the rest of it is claimed in low gear.
//
// A chunk whose items are all claimed is unlinked and retired. A consumer holds a hazard pointer to a chunk from
// before it reads the state word until after it has copied its items out, so a chunk is not filled again under a slow
// reader, and a state word never returns to a value that such a reader remembers.
//
// # Why empty means empty
//
// A first pass finds every lane claimed up to its filled count. A second reads the counts again. Claims are never
// undone and counts only grow, so if no count and no list of lanes has changed, the bag was empty when the first pass
// ended. A producer in high gear may have returned from Put with its count still in the processor's store buffer, so
// between the passes such producers are shifted down, with a heavy fence if they do not answer at once.
//
// A lane that stays empty leaves the lists, so that a pass costs what the busy producers cost. The consumer announces
// this, and then checks that the producer is in low gear and the count unchanged. A producer in low gear looks for
// the announcement after each put, and objects or lists the lane again before it returns.
//
// # The files
//
// From the data up:
//
//	chunk.go     a run of items, and the word that says who may take them
//	lane.go      one producer's list of chunks for one consumer, and its seat in the rosters
//	home.go      a consumer's own pool: its lanes and its spare chunks; NUMA nodes and access lists
//	memory.go    where chunks come from and go to
//	producer.go  putting, and balance.go: choosing the consumer
//	consumer.go  taking, in high and in low gear, and trail.go: keeping behind a busy producer
//	search.go    finding the next chunk, own or stolen; fair.go: turns; empty.go: the strict emptiness check
//	shuffle.go   taking out of order, under the race detector
//
// Handles here are bare values. Their holders pad them, guard them against misuse, and release them when dropped.
package salsacore
