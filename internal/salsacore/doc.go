// Package salsacore is the SALSA algorithm. Package pools/salsa is its public face, and gives the argument for why
// no item is lost or repeated; package pools builds the fast paths of its own handles from the halves exported here.
//
// The files, from the data up:
//
//	chunk.go     a run of items, and the word that says who may take them
//	lane.go      one producer's list of chunks for one consumer, and its seat in the rosters
//	home.go      a consumer's own pool: its lanes and its spare chunks; NUMA nodes and access lists
//	memory.go    where chunks come from and go to
//	producer.go  putting, and balance.go: choosing the consumer
//	consumer.go  taking, in high and in low gear, and trail.go: keeping behind a busy producer
//	search.go    finding the next chunk, own or stolen; fair.go: turns; empty.go: the strict emptiness check
//
// Handles here are bare values. Their holders pad them, guard them against misuse, and release them when dropped.
package salsacore
