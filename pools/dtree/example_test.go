package dtree_test

import (
	"fmt"
	"log"
	"sync"

	"github.com/shoal/shoal/pools/dtree"
)

// Four goroutines fill the bag at once, each mostly in the leaves of its own core. Any consumer can empty it.
func Example() {
	bag, err := dtree.New[int](dtree.Config{})
	if err != nil {
		log.Fatal(err)
	}
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			producer := bag.NewProducer()
			defer producer.Release()
			for n := 1; n <= 100; n++ {
				producer.Put(n)
			}
		})
	}
	wg.Wait()

	consumer, sum := bag.NewConsumer(), 0
	defer consumer.Release()
	for n, ok := consumer.Get(); ok; n, ok = consumer.Get() {
		sum += n
	}
	fmt.Println(sum)
	// Output: 20200
}
