package baselines

import (
	"math"

	"github.com/shoal/shoal/atomics"
)

const (
	// blockSize is what the thesis found best for Concurrent Bags.
	blockSize = 128

	// A slot is unfilled, then holds an item, then is taken. So these two cannot be items.
	unfilled = 0
	taken    = math.MaxUint64
)

// Bags is Concurrent Bags, by Sundell, Gidenstam, Papatriantafilou and Tsigas, as the thesis describes its use. Each
// producer fills a list of blocks, and every get steals one item from such a list with a compare-and-swap.
//
// The lists are singly linked from old to new, and the garbage collector takes the blocks that are used up.
type Bags struct{ lists []blockList }

type blockList struct {
	_ atomics.Pad
	// oldest is the first block that may hold an item. A consumer that finds it used up moves it on.
	oldest atomics.Pointer[block]
	_      atomics.Pad
}

type block struct {
	slots  [blockSize]atomics.Word // the producer fills them in order, and consumers take them
	next   atomics.Pointer[block]  // set once, by the producer
	number uint64                  // its place in the list
}

// NewBags returns an empty bag for so many producers.
func NewBags(producers int) *Bags {
	b := &Bags{make([]blockList, producers)}
	for i := range b.lists {
		b.lists[i].oldest.Store(new(block))
	}
	return b
}

// A Producer fills one list.
type Producer struct {
	_      atomics.Pad
	newest *block
	filled int
	_      atomics.Pad
}

// Producer returns the i-th producer. Call it once for each i.
func (b *Bags) Producer(i int) *Producer { return &Producer{newest: b.lists[i].oldest.Load()} }

// Put adds an item, which stands for a pointer: it must be neither 0 nor all ones.
func (p *Producer) Put(item uint64) {
	if p.filled == blockSize {
		p.grow()
	}
	p.newest.slots[p.filled].StoreRelease(item)
	p.filled++
}

func (p *Producer) grow() {
	next := &block{number: p.newest.number + 1}
	p.newest.next.StoreRelease(next)
	p.newest, p.filled = next, 0
}

// A Consumer steals for one goroutine.
type Consumer struct {
	_       atomics.Pad
	victims []victim // in the order in which it tries them
	current *victim  // the last that had an item
	_       atomics.Pad
}

// A victim is a list, with how far one consumer has seen it taken.
type victim struct {
	list  *blockList
	block uint64 // a number, since a pointer would keep all later blocks alive
	slot  int
	_     atomics.Pad
}

// Consumer returns the i-th consumer, whose first victim is the i-th producer.
func (b *Bags) Consumer(i int) *Consumer {
	victims := make([]victim, len(b.lists))
	for step := range victims {
		victims[step].list = &b.lists[(i+step)%len(b.lists)]
	}
	return &Consumer{victims: victims, current: &victims[0]}
}

// Get returns an item, or false if it found none in any list. It stays with a victim that has items. Each search for
// another begins at the same one, which the thesis found faster than going round.
func (c *Consumer) Get() (uint64, bool) {
	if item, ok := c.current.steal(); ok {
		return item, true
	}
	for i := range c.victims {
		if v := &c.victims[i]; v != c.current {
			if item, ok := v.steal(); ok {
				c.current = v
				return item, true
			}
		}
	}
	return 0, false
}

func (v *victim) steal() (uint64, bool) {
	for {
		b := v.list.oldest.Load()
		if v.block != b.number {
			v.block, v.slot = b.number, 0
		}
		for v.slot < blockSize {
			slot := &b.slots[v.slot]
			item := slot.Load()
			if item == unfilled {
				return 0, false
			}
			v.slot++
			if item != taken && slot.CompareAndSwap(item, taken) {
				return item, true
			}
		}
		next := b.next.Load()
		if next == nil {
			return 0, false
		}
		v.list.oldest.CompareAndSwap(b, next)
	}
}
