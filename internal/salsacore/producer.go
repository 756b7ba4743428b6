package salsacore

import "github.com/shoal/shoal/internal/sched"

// A Producer puts items. One goroutine uses it at a time, and nothing shared points into it.
type Producer[T any] struct {
	// items is the open chunk, next its first free slot, and start the position of its first item in lane.
	items []T
	next  int
	start uint64
	lane  *lane[T]

	bag    *Bag[T]
	id     uint64
	size   int        // items in the next chunk
	lanes  []*lane[T] // those not ended, at most maxLanes
	access accessList[T]
	probe  int // where the search for spares goes on
	lacked int // chunks made since the last spare from the producer's own node, up to loyalty
}

// NewProducer returns a producer, to be stored in its place and not copied again.
func (b *Bag[T]) NewProducer() Producer[T] {
	return Producer[T]{bag: b, id: b.producers.Add(1) - 1, size: b.memory.first}
}

// Put adds an item.
func (p *Producer[T]) Put(item T) {
	if p.next == len(p.items) {
		p.openChunk()
	}
	if !p.Append(p.items, p.next, item) {
		p.Fence()
	}
}

// Open returns the open chunk.
func (p *Producer[T]) Open() []T { return p.items }

// Next returns the first free slot of the open chunk. If that is within the chunk, Append may be called.
func (p *Producer[T]) Next() int { return p.next }

// Append is the fast path of Put, for slot Next of Open or of its start. It reports whether the producer is in high
// gear, where an emptiness check pays for the fence. If not, call Fence.
func (p *Producer[T]) Append(items []T, i int, item T) bool {
	if sched.Simulated {
		sched.Writes(items[i : i+1])
	}
	items[i] = item
	p.next = i + 1
	l := p.lane
	l.filled.StoreRelease(p.start + uint64(i+1))
	return l.gear.Light()
}

// Fence completes a put in low gear. The store to filled must precede the load of the seat's state, and whatever
// the caller loads next, such as whether a consumer sleeps.
func (p *Producer[T]) Fence() {
	p.lane.gear.Full()
	p.lane.keepSeat()
}

// PutBatch adds all of items.
func (p *Producer[T]) PutBatch(items []T) {
	for len(items) > 0 {
		if p.next == len(p.items) {
			p.openChunk()
		}
		n := copy(p.items[p.next:], items)
		if sched.Simulated {
			sched.Writes(p.items[p.next : p.next+n])
		}
		items = items[n:]
		p.next += n
		p.lane.filled.StoreRelease(p.start + uint64(p.next))
		if !p.lane.gear.Light() {
			p.Fence()
		}
	}
}

// openChunk appends an empty chunk to the lane of the consumer that should get the next items.
func (p *Producer[T]) openChunk() {
	l, fresh := p.choose()
	if fresh == nil {
		fresh = p.bag.memory.make(p.size, l.node)
		p.size = min(p.size*growth, p.bag.memory.full)
	} else if p.bag.memory.spares > 1 {
		// The consumer's cache has these lines. One sweep takes them faster than a miss for each.
		clear(fresh.items)
	}
	if l != p.lane {
		if p.lane != nil {
			p.lane.gear.HandOver(&l.gear)
		}
		p.lane = l
		l.keepSeat()
	}
	p.items, p.next, p.start = fresh.items, 0, l.filled.Load()

	// The stub gets the items, and the chunk that brought them becomes the stub. So the producer never points to a
	// chunk that a consumer could retire.
	ch := l.tail
	ch.start, ch.items, ch.block, ch.node = p.start, fresh.items, fresh.block, fresh.node
	fresh.items, fresh.block = nil, nil
	l.tail = fresh
	ch.next.StoreRelease(fresh)
	if l.home != nil {
		l.home.warmSpare()
	}
}

// Release ends the producer's lanes. Its items stay in the bag.
func (p *Producer[T]) Release() {
	for _, l := range p.lanes {
		l.ended.Store(1)
	}
	if p.lane != nil {
		// No consumer may come again to free the chunks of a lane that is drained already.
		b := p.bag
		janitor := Consumer[T]{bag: b, hazards: b.hazards.NewHandle(func(ch *chunk[T]) { b.memory.recycle(ch, nil) })}
		for _, l := range p.lanes {
			janitor.front(l.seat)
		}
		janitor.hazards.Release()
	}
	*p = Producer[T]{}
}
