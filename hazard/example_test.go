package hazard_test

import (
	"fmt"
	"log"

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
