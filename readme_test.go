package shoal_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/shoal/shoal/pools"
)

func Example() {
	ctx, sum := context.Background(), 0
	jobs, err := pools.New[int](pools.WithCapacity(10_000)) // make(chan int, 10_000)
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		defer jobs.Close()
		for n := range 100 {
			_ = jobs.Put(ctx, n) // jobs <- n; fails only if the pool is closed or ctx ends
		}
	}()
	for n := range jobs.All(ctx) { // for n := range jobs
		sum += n
	}
	fmt.Println(sum)
	// Output: 4950
}

func TestTheREADMEShowsTheExample(t *testing.T) {
	read := func(name string) string {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		return strings.Join(strings.Fields(string(text)), " ")
	}
	_, shown, _ := strings.Cut(read("README.md"), "```go ")
	shown, _, _ = strings.Cut(shown, "```")
	if shown == "" || !strings.Contains(read("readme_test.go"), shown) {
		t.Errorf("the README's code is not that of Example: %q", shown)
	}
}
