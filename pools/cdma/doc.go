// Package cdma is a lock-free bag whose consumers can prefer kinds of item. Choose it over pools.New when an item is
// cheaper for one consumer than for another, because of its NUMA node, shard or tenant, and yet any consumer should
// take it rather than stand idle. Where items are all alike, pools.New is several times faster.
//
// By default an item can starve: each slot gives up its youngest first, so old items may stay for as long as the bag
// has a backlog. If every item must come out while others keep coming, set [Config.FIFO].
//
// Each item is returned exactly once, and its Put synchronizes before the Get that returns it. Get reports false only
// if the bag was empty at some moment during the call. No call waits for another, yields or sleeps, though one may
// spin for some microseconds to keep out of another's way. pools.Over adds waiting, closing and a capacity.
//
// # Buckets
//
// A bucket is a kind of item. Each handle is tuned to one, and a producer marks its items with it. The bag is an array
// of Period slots, each a small stack or queue, and every bucket has its own cycle through them all, like the hopping
// sequence of a radio channel. A producer puts Dwell items into a slot, then jumps to the next of its cycle.
//
// A consumer follows the cycle of its bucket, and so the trail of that bucket's producers. It never turns an item down.
// Instead it has Dwell units of time for each slot, and each item costs it the penalty of the item's bucket, so
// unwanted items soon drive it on. It passes over empty slots.
//
// The preference is statistical, and needs a backlog: with none, a consumer takes what it finds. It is near its best
// at a backlog of a quarter of Period x Dwell items. As the backlog grows from there to several times Period x Dwell,
// trails cover one another, and the preference may weaken before it levels off. Dwell sets that level, since a slot
// still holds runs of one producer's items: with the default most of the preference remains, and with a Dwell of 1 next
// to none. A longer Period keeps trails apart, at the price that a Get on an empty bag looks at every slot twice.
//
// # Why it is correct
//
// An item lies in exactly one slot, from which one compare-and-swap takes it. Dwelling and penalties only choose where
// a search starts: each cycle visits every slot, so any consumer reaches any item. Before it reports an empty bag, Get
// has seen every slot empty, and then every slot's version unchanged.
//
// The design is that of Farvardin and Reppy, "Spread-Spectrum Organization for Concurrent Pools". They fold the
// versions with CRC32C. Different versions can have one CRC, so here their sum must match too.
package cdma
