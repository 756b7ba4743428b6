package cafe_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/cafe"
)

// No request is overtaken by one that came more than 255 puts later.
func Example() {
	const fairness = 255
	bag, err := cafe.New[int](cafe.Config{Fairness: fairness})
	if err != nil {
		log.Fatal(err)
	}
	pool, err := pools.Over(bag)
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	for request := range 10_000 {
		if err := pool.Put(ctx, request); err != nil {
			log.Fatal(err)
		}
	}
	pool.Close()

	youngest, served, unfair := 0, 0, 0
	for request := range pool.All(ctx) {
		served++
		if youngest = max(youngest, request); youngest-request > fairness {
			unfair++
		}
	}
	fmt.Println(served, "served,", unfair, "unfairly")
	// Output: 10000 served, 0 unfairly
}
