package fifo_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/shoal/shoal/pools/fifo"
)

func Example() {
	ctx := context.Background()
	words, err := fifo.New[string](2)
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		defer words.Close()
		for _, word := range []string{"first", "second", "third"} {
			if words.Put(ctx, word) != nil {
				return
			}
		}
	}()
	for word := range words.All(ctx) {
		fmt.Println(word)
	}
	// Output:
	// first
	// second
	// third
}

// A queue that keeps the latest readings.
func ExampleQueue_ForcePut() {
	readings, err := fifo.New[int](2)
	if err != nil {
		log.Fatal(err)
	}
	for _, reading := range []int{10, 20, 30} {
		if dropped, ok, _ := readings.ForcePut(reading); ok {
			fmt.Println("dropped", dropped)
		}
	}
	readings.Close()
	for reading := range readings.All(context.Background()) {
		fmt.Println("kept", reading)
	}
	// Output:
	// dropped 10
	// kept 20
	// kept 30
}

// A batch is sent when it is full, a minute after its first row, or when the queue closes.
func ExampleQueue_FillBatch() {
	ctx := context.Background()
	rows, err := fifo.New[int](100)
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		defer rows.Close()
		for row := range 7 {
			if rows.Put(ctx, row) != nil {
				return
			}
		}
	}()
	batch := make([]int, 3)
	for {
		n, err := rows.FillBatch(ctx, batch, time.Minute)
		if err != nil {
			break
		}
		fmt.Println(batch[:n])
	}
	// Output:
	// [0 1 2]
	// [3 4 5]
	// [6]
}

// One goroutine serves a queue and a ticker.
func ExampleQueue_NotEmpty() {
	jobs, err := fifo.New[string](100)
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		defer jobs.Close()
		_, _ = jobs.PutBatch(context.Background(), []string{"fetch", "build"})
	}()
	ticker := time.NewTicker(time.Hour)
	defer ticker.Stop()
	for {
		select {
		case <-jobs.NotEmpty():
			for range 256 { // a select costs more than many items
				job, err := jobs.TryGet()
				if err == fifo.ErrClosed {
					return
				} else if err != nil {
					break
				}
				fmt.Println(job)
			}
		case <-ticker.C:
			fmt.Println("still here")
		}
	}
	// Output:
	// fetch
	// build
}
