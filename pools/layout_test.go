package pools

import (
	"testing"
	"unsafe"

	"github.com/shoal/shoal/atomics"
)

func TestWritersHaveTheirOwnCacheLines(t *testing.T) {
	p := newPool[int](settings{capacity: 1000})
	p.grow()
	b := p.bagged.Load()
	// Handles that are made one after the other are neighbours on the heap.
	owners := map[uintptr]int{}
	claim := func(owner int, from, to unsafe.Pointer) {
		for line := uintptr(from) / atomics.CacheLine; line <= uintptr(to)/atomics.CacheLine; line++ {
			if other, ok := owners[line]; ok && other != owner {
				t.Fatalf("writers %d and %d share the line at %#x", owner, other, line*atomics.CacheLine)
			}
			owners[line] = owner
		}
	}
	claim(-1, unsafe.Pointer(&b.salsa), unsafe.Pointer(&b.ready))
	claim(0, unsafe.Pointer(&b.phase), unsafe.Pointer(&b.lastTicket))
	claim(1, unsafe.Pointer(&b.mu), unsafe.Pointer(&b.sleeps))
	for i := 2; i < 200; i += 2 {
		producer, consumer := p.NewProducer(), p.NewConsumer()
		defer producer.Release()
		defer consumer.Release()
		claim(i, unsafe.Pointer(&producer.putter.window), unsafe.Pointer(&producer.putter.holdBack))
		claim(i+1, unsafe.Pointer(&consumer.getter.count), unsafe.Pointer(&consumer.getter.bag))
	}
}

func TestTheRingBeginsAtACacheLine(t *testing.T) {
	if unsafe.Sizeof(uintptr(0)) < 8 {
		t.Skip("the ring is laid out for 64-bit processors")
	}
	for range 100 {
		p := newPool[int](settings{capacity: 1})
		if at := uintptr(unsafe.Pointer(&p.ring)); at%atomics.CacheLine != 0 {
			t.Fatalf("it is at %#x", at)
		}
	}
}
