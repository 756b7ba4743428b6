package pools

import (
	"testing"
	"unsafe"

	"github.com/shoal/shoal/atomics"
)

func TestWritersHaveTheirOwnCacheLines(t *testing.T) {
	p, err := New[int](WithCapacity(1000))
	if err != nil {
		t.Fatal(err)
	}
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
	claim(0, unsafe.Pointer(&p.alarms.afterPut), unsafe.Pointer(&p.alarms.phase))
	claim(1, unsafe.Pointer(&p.mu), unsafe.Pointer(&p.putters))
	for i := 2; i < 200; i += 2 {
		producer, consumer := p.NewProducer(), p.NewConsumer()
		defer producer.Release()
		defer consumer.Release()
		claim(i, unsafe.Pointer(&producer.putter.salsa), unsafe.Pointer(&producer.putter.gate.gear))
		claim(i+1, unsafe.Pointer(&consumer.getter.gate), unsafe.Pointer(&consumer.getter.bag))
	}
}
