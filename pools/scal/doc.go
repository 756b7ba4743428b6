// Package scal has three bags that keep nearly an order: a queue, a stack and a priority queue. Choose one when
// items should come out roughly oldest, youngest or least first, and one exact structure would be a bottleneck.
// Where order does not matter, pools.New is much faster; for a hard bound on overtaking, see package cafe.
//
// Every item is returned exactly once, its Put synchronizes before that Get, and Get reports false only if the bag
// was empty at some moment during the call. The queue and the stack are lock-free unless [Config.Locked] is set.
// For waiting, closing and a capacity, give the bag to pools.Over.
//
// # How it works
//
// The algorithm is from Kirsch, Payer and Röck, "Scal: Non-Linearizable Computing Breaks the Scalability Barrier".
// A bag is K exact queues, stacks or heaps, its partials, and a [Select] function that names one for each call.
// Calls on different partials do not meet, and the more evenly they are spread, the closer the order.
//
// When the selected partial is empty, [Consumer.Get] searches them all. It gives up only after two passes have found
// each empty and unchanged, so all were empty between the passes. That is the paper's precise backoff, without its
// shared count of items. [Consumer.Poll] is the heuristic backoff, which gives up after a few partials.
//
// # How much order to expect
//
// The rank error of a Get is the number of items that should have come out before the one it returns.
//
//   - With K = 1 it is 0. With [Perfect], in a queue or stack whose calls do not overlap, it is below K.
//   - With [DRandom], the default, it averages about K however many items the bag holds, as long as calls seldom
//     overlap or a handle's calls are 2 µs or more apart. While several cores call at full speed, a handle keeps each
//     choice for 40 calls, or 8 in a priority queue, to spare cache misses. The mean is then about 20 x K, or 8 x K,
//     until a handle has made some 1,000 x K calls in which it saw no overlap. No other select function does this.
//   - With [Random] and [Clock] it grows with the number of items, and [Static] and [PerCPU] do not limit it.
//
// The order suite of cmd/poolbench measures it while calls overlap.
package scal
