package salsa_test

import (
	"fmt"
	"log"
	"slices"
	"sync"

	"github.com/shoal/shoal/pools/salsa"
)

// A bag never waits, so it suits work that is known to be there. To wait for items, use package pools.
func Example() {
	bag, err := salsa.New[int](salsa.Config{})
	if err != nil {
		log.Fatal(err)
	}

	producer := bag.NewProducer()
	for i := 1; i <= 1000; i++ {
		producer.Put(i)
	}
	producer.Release()

	var (
		workers sync.WaitGroup
		sums    [2]int
	)
	for w := range sums {
		workers.Go(func() {
			consumer := bag.NewConsumer() // one for each goroutine
			defer consumer.Release()
			for i, ok := consumer.Get(); ok; i, ok = consumer.Get() {
				sums[w] += i
			}
		})
	}
	workers.Wait()
	fmt.Println(sums[0] + sums[1])
	// Output: 500500
}

func ExampleConsumer_GetBatch() {
	bag, err := salsa.New[string](salsa.Config{})
	if err != nil {
		log.Fatal(err)
	}
	producer, consumer := bag.NewProducer(), bag.NewConsumer()
	defer producer.Release()
	defer consumer.Release()

	producer.PutBatch([]string{"herring", "cod", "sprat"})

	var all []string
	buf := make([]string, 2)
	for n := consumer.GetBatch(buf); n > 0; n = consumer.GetBatch(buf) {
		all = append(all, buf[:n]...)
	}
	slices.Sort(all) // a bag has no order
	fmt.Println(all)
	// Output: [cod herring sprat]
}
