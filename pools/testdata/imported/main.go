// Command imported is built by scripts/import.sh in a module of its own. It prints the sum of 1 to 1,000.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/shoal/shoal/pools"
)

func main() {
	pool, err := pools.New[int]()
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		defer pool.Close()
		for n := range 1001 {
			if err := pool.Put(context.Background(), n); err != nil {
				log.Fatal(err)
			}
		}
	}()
	sum := 0
	for n := range pool.All(context.Background()) {
		sum += n
	}
	fmt.Println(sum)
}
