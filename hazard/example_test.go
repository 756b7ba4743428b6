package hazard_test

import (
	"fmt"
	"log"
	"sync/atomic"

	"github.com/shoal/shoal/atomics"
	"github.com/shoal/shoal/hazard"
)

// A writer replaces a table, and learns when the old one can be filled again.
func Example() {
	type table struct{ name string }
	domain, err := hazard.NewDomain[table](1, 64)
	if err != nil {
		log.Fatal(err)
	}
	reuse := func(t *table) { fmt.Println(t.name, "can be reused") }
	reader, writer := domain.NewHandle(reuse), domain.NewHandle(reuse)
	defer reader.Release()
	defer writer.Release()

	var current atomics.Pointer[table]
	current.Store(&table{"the first table"})
	t := reader.Protect(0, &current)

	writer.Retire(current.Swap(&table{"the second table"}))
	writer.Scan()
	fmt.Println("still reading", t.name)

	reader.Clear(0)
	writer.Scan()
	// Output:
	// still reading the first table
	// the first table can be reused
}

// Protect takes an atomics.Pointer. For any other link, announce what it holds, and check that it still does.
func ExampleHandle_Announce() {
	type node struct{ name string }
	domain, err := hazard.NewDomain[node](2, 64)
	if err != nil {
		log.Fatal(err)
	}
	reuse := func(n *node) { fmt.Println(n.name, "can be reused") }
	reader, writer := domain.NewHandle(reuse), domain.NewHandle(reuse)
	defer reader.Release()
	defer writer.Release()

	var plain atomic.Pointer[node]
	plain.Store(&node{"a"})
	var a *node
	for {
		a = plain.Load()
		reader.Announce(0, a)
		if plain.Load() == a { // still linked, so any later scan sees the slot
			break
		}
	}

	var tagged atomics.Tagged[node]
	tagged.Store(&node{"b"})
	b, tag := tagged.Load()
	for announced := (*node)(nil); b != announced; b, tag = tagged.Load() { // keep the tag of the last load
		announced = b
		reader.Announce(1, b)
	}

	writer.Retire(plain.Swap(nil))
	if tagged.CompareAndSwap(b, tag, nil) {
		writer.Retire(b)
	}
	writer.Scan()
	fmt.Println("still reading", a.name, "and", b.name)

	for slot := range 2 {
		reader.Clear(slot)
		writer.Scan()
	}
	// Output:
	// still reading a and b
	// a can be reused
	// b can be reused
}
