package everyday

import (
	"fmt"
	"testing"
)

// BenchmarkLives shows how many items a queue must carry to gain. Each life makes a queue and its goroutines anew.
//
//	go test -run '^$' -bench Lives -benchtime 5x ./internal/measure/everyday
func BenchmarkLives(b *testing.B) {
	var cases []specialCase
	for _, life := range []int{10, 100, 1000, 10_000, 100_000, 1_000_000} {
		cell := Cell{Item: "int", Capacity: 1024, Producers: 2, Consumers: 2, Life: life}
		cases = append(cases, specialCase{
			name: fmt.Sprint(life, "-items"), size: 200_000,
			run: func(tb testing.TB, k kit, items int) float64 {
				ns, err := Run(tb.Context(), cell, k.name, items)
				if err != nil {
					tb.Fatal(err)
				}
				return ns
			},
		})
	}
	benchmark(b, cases)
}
