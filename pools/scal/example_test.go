package scal_test

import (
	"cmp"
	"context"
	"fmt"
	"log"

	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/scal"
)

// A nearly FIFO pool, with waiting and closing from pools.Over.
func Example() {
	bag, err := scal.NewQueue[int](scal.Config{})
	if err != nil {
		log.Fatal(err)
	}
	pool, err := pools.Over(bag, pools.WithCapacity(100))
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	go func() {
		defer pool.Close()
		for job := 1; job <= 1000; job++ {
			if err := pool.Put(ctx, job); err != nil {
				log.Print(err)
			}
		}
	}()
	sum := 0
	for job := range pool.All(ctx) {
		sum += job
	}
	fmt.Println(sum)
	// Output: 500500
}

func ExampleNewPriorityQueue() {
	type task struct {
		deadline int
		name     string
	}
	byDeadline := func(a, b task) int { return cmp.Compare(a.deadline, b.deadline) }
	// K = 1 gives the exact order. With more, an urgent task may come out a little after a less urgent one.
	bag, err := scal.NewPriorityQueue(byDeadline, scal.Config{K: 1})
	if err != nil {
		log.Fatal(err)
	}
	producer, consumer := bag.NewProducer(), bag.NewConsumer()
	defer producer.Release()
	defer consumer.Release()

	producer.Put(task{30, "archive"})
	producer.Put(task{10, "reply"})
	producer.Put(task{20, "index"})
	for t, ok := consumer.Get(); ok; t, ok = consumer.Get() {
		fmt.Println(t.name)
	}
	// Output:
	// reply
	// index
	// archive
}
