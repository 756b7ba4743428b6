package numa_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/shoal/shoal/numa"
)

// A worker that stays on one node, next to its table.
func Example() {
	node := numa.Current()
	if unbind, err := numa.BindNode(node); err != nil {
		log.Print("running unbound: ", err)
	} else {
		defer unbind()
	}

	table := slices.Repeat([]int{1}, 100_000)
	_ = numa.Move(table, node) // if the kernel refuses, the table works where it is

	sum := 0
	for _, n := range table {
		sum += n
	}
	fmt.Println(sum)
	// Output: 100000
}

// The order in which a thief would look for work.
func ExampleByDistance() {
	here := numa.Current()
	nearest := numa.ByDistance(here)[0]
	fmt.Println(nearest == here, numa.Distance(here, nearest))
	// Output: true 10
}
