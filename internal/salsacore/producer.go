package salsacore

import (
	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/internal/gear"
	"github.com/shoal/shoal/internal/inline"
	"github.com/shoal/shoal/internal/sched"
)

// A Count is how many items a handle has moved, and the gear with which it fences after each store to that.
type Count struct {
	// Only the handle's goroutine writes these. A producer's store to Done is what publishes an item.
	Done atomics.Word
	// Begun is what Done will be after the put in progress. It is for a holder that lets others go by Done, and so needs
	// every item that Done counts to be found: it stores Begun, fences, and calls KeepSeat.
	Begun atomics.Word
	Gear  gear.Gear
}

// A Producer puts items. One goroutine uses it at a time. Its lanes point to Count and served.
type Producer[T any] struct {
	Count
	// served is the bag's clock when a consumer last began or ended with the producer. Anyone writes it; it is a hint.
	served atomics.Word

	// items is the open chunk, and start the position of its first item.
	items []T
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

// InitProducer makes p a producer. It must not be copied afterwards.
func (b *Bag[T]) InitProducer(p *Producer[T]) {
	p.bag, p.id, p.size = b, b.producers.Add(1)-1, b.memory.first
	p.served.StoreRelaxed(b.clock.Load())
}

// Put adds an item.
func (p *Producer[T]) Put(item T) {
	if p.Done.Load()-p.start == uint64(len(p.items)) {
		p.openChunk()
	}
	n, i := p.Next()
	if p.items[i] = item; !p.Publish(p.items[i:i+1], n) {
		p.Fence()
	}
}

// Open returns the open chunk.
func (p *Producer[T]) Open() []T { return p.items }

// Next returns the count, and the first free slot of the open chunk. If that is within the chunk, a fast path may
// fill it and call Publish.
func (p *Producer[T]) Next() (count, slot uint64) {
	count = p.Done.Load()
	return count, count - p.start
}

// Publish adds the slots that were just filled to count. It reports whether the producer is in high gear, where an
// emptiness check pays for the fence. If not, call Fence.
func (p *Producer[T]) Publish(filled []T, count uint64) bool {
	if sched.Simulated {
		sched.Writes(filled)
	}
	p.Done.StoreRelease(count + uint64(len(filled)))
	return p.Gear.Light()
}

// Fence completes a put in low gear. The store to Done must precede the load of the seat's state, and whatever the
// caller loads next, such as whether it still has a lease.
func (p *Producer[T]) Fence() {
	inline.Step(func() {
		p.Gear.Full()
		p.KeepSeat()
	})
}

// PublishFenced is Publish and then Fence, and cheaper than the two.
func (p *Producer[T]) PublishFenced(filled []T, count uint64) {
	inline.Step(func() {
		if sched.Simulated {
			sched.Writes(filled)
		}
		p.Gear.Store(&p.Done, count+uint64(len(filled)))
		p.KeepSeat()
	})
}

// KeepSeat makes sure that consumers will find the open chunk, if there is one.
func (p *Producer[T]) KeepSeat() {
	inline.Call(func() {
		if l := p.lane; l != nil && l.seat.state.Load()&seatMask != seated {
			l.keepSeat()
		}
	})
}

// PutBatch adds all of items.
func (p *Producer[T]) PutBatch(items []T) {
	for len(items) > 0 {
		if p.Done.Load()-p.start == uint64(len(p.items)) {
			p.openChunk()
		}
		n, i := p.Next()
		free := p.items[i:]
		moved := copy(free, items)
		if items = items[moved:]; !p.Publish(free[:moved], n) {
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
		p.lane = l
		l.keepSeat()
	}
	p.items, p.start = fresh.items, p.Done.Load()

	// The stub gets the items, and the chunk that brought them becomes the stub. So the producer never points to a
	// chunk that a consumer could retire.
	ch := l.tail
	ch.start, ch.items, ch.block, ch.node = p.start, fresh.items, fresh.block, fresh.node
	fresh.items, fresh.block = nil, nil
	l.tail = fresh
	ch.next.StoreRelease(fresh)
	l.end.StoreRelease(p.start + uint64(len(p.items)))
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
	p.items, p.lane, p.lanes, p.bag = nil, nil, nil, nil
}
