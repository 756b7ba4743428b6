package pools_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/shoal/shoal/pools"
	"github.com/shoal/shoal/pools/cafe"
)

func Example() {
	ctx := context.Background()
	pool, err := pools.New[int]()
	if err != nil {
		log.Fatal(err)
	}

	go func() {
		defer pool.Close()
		for i := 1; i <= 100; i++ {
			if pool.Put(ctx, i) != nil {
				return
			}
		}
	}()

	sum := 0
	for i := range pool.All(ctx) { // in no particular order
		sum += i
	}
	fmt.Println(sum)
	// Output: 5050
}

// The capacity holds the submitter back when the workers fall behind. Close shuts down gracefully: it refuses new
// jobs, and the workers finish those that were accepted. Cancelling ctx would stop each after its current job instead.
func Example_workerPool() {
	ctx := context.Background()
	jobs, err := pools.New[int](pools.WithCapacity(16))
	if err != nil {
		log.Fatal(err)
	}

	var (
		workers sync.WaitGroup
		done    atomic.Int64
	)
	for range 4 {
		workers.Go(func() {
			for range jobs.All(ctx) {
				done.Add(1)
			}
		})
	}

	for job := range 1000 {
		if err := jobs.Put(ctx, job); err != nil {
			log.Fatal(err)
		}
	}
	jobs.Close()
	fmt.Println("a late job is refused:", jobs.Put(ctx, 1000) == pools.ErrClosed)

	workers.Wait()
	fmt.Println("jobs done:", done.Load())
	// Output:
	// a late job is refused: true
	// jobs done: 1000
}

// Each goroutine has its own handles, which are faster than the calls on a pool. A stage closes its output when all
// its goroutines have finished.
func Example_pipeline() {
	ctx := context.Background()
	lines, err := pools.New[string](pools.WithCapacity(1024))
	if err != nil {
		log.Fatal(err)
	}
	words, err := pools.New[string](pools.WithCapacity(1024))
	if err != nil {
		log.Fatal(err)
	}

	go func() {
		defer lines.Close()
		for line := range strings.Lines("one fish two fish\nold fish new fish\n") {
			if lines.Put(ctx, line) != nil {
				return
			}
		}
	}()

	var splitters sync.WaitGroup
	for range 3 {
		splitters.Go(func() {
			in, out := lines.NewConsumer(), words.NewProducer()
			defer in.Release()
			defer out.Release()
			for line := range in.All(ctx) {
				if _, err := out.PutBatch(ctx, strings.Fields(line)); err != nil {
					return
				}
			}
		})
	}
	go func() {
		splitters.Wait()
		words.Close()
	}()

	counts := map[string]int{}
	for word := range words.All(ctx) {
		counts[word]++
	}
	fmt.Println(counts)
	// Output: map[fish:4 new:1 old:1 one:1 two:1]
}

// Batches are copied in and out, so both sides can reuse their slices, and the slices need not be of one size.
func Example_batches() {
	ctx := context.Background()
	pool, err := pools.New[int](pools.WithCapacity(4096))
	if err != nil {
		log.Fatal(err)
	}

	go func() {
		defer pool.Close()
		producer := pool.NewProducer()
		defer producer.Release()
		batch := slices.Repeat([]int{1}, 1000)
		for range 100 {
			if n, err := producer.PutBatch(ctx, batch); err != nil {
				log.Printf("%d items were not put: %v", len(batch)-n, err)
				return
			}
		}
	}()

	consumer := pool.NewConsumer()
	defer consumer.Release()
	sum, buf := 0, make([]int, 256)
	for {
		n, err := consumer.GetBatch(ctx, buf) // waits for one item, not for 256
		if err != nil {
			break
		}
		for _, item := range buf[:n] {
			sum += item
		}
	}
	fmt.Println(sum)
	// Output: 100000
}

// Any bag can stand behind a pool. This one bounds how far later items can overtake an earlier one.
func ExampleOver() {
	bag, err := cafe.New[string](cafe.Config{Fairness: 255})
	if err != nil {
		log.Fatal(err)
	}
	pool, err := pools.Over(bag, pools.WithCapacity(2))
	if err != nil {
		log.Fatal(err)
	}

	for _, job := range []string{"build", "test", "deploy"} {
		if err := pool.TryPut(job); err == pools.ErrFull {
			fmt.Println("no room for", job)
		}
	}
	pool.Close()
	fmt.Println(slices.Sorted(pool.All(context.Background())))
	// Output:
	// no room for deploy
	// [build test]
}
