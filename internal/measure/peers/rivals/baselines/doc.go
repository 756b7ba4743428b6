// Package baselines holds the pools that Gidron compares SALSA with, in section 1.6 of "Exploiting Locality and NUMA
// in Scalable Concurrent Libraries". They exist to be measured.
//
// As in the thesis, an item is one word, the producers and consumers are counted in advance, and there is no check
// for emptiness: a get that finds nothing has looked everywhere, but not at one moment.
//
// The thesis's other two baselines, SALSA with a compare-and-swap per item and SALSA without balancing, are options
// of package salsacore.
package baselines
