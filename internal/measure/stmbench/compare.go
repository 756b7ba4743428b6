package stmbench

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"
)

// Compare has the systems take turns at a workload, with 1 and 2 goroutines. The time that it reports is that of one
// operation of any goroutine. At the end the data is checked.
func Compare(b *testing.B, systems []System, operations int, create func(System) Workload) {
	for _, goroutines := range []int{1, 2} {
		b.Run(fmt.Sprint("goroutines=", goroutines), func(b *testing.B) {
			workloads, contenders := make([]Workload, len(systems)), make([]Contender, len(systems))
			for i, system := range systems {
				w := create(system)
				workloads[i] = w
				contenders[i] = Contender{system.Name, func(n int) float64 { return turn(w, goroutines, n) }}
			}
			TakeTurns(b, contenders, operations)
			for i, system := range systems {
				if err := workloads[i].Check(); err != nil {
					b.Errorf("%s: %v", system.Name, err)
				}
			}
		})
	}
}

// A Contender has a Turn that does n operations, and returns the nanoseconds that each took.
type Contender struct {
	Name string
	Turn func(n int) float64
}

// TakeTurns gives each contender a turn of so many operations in each iteration of the benchmark, so that a change in
// the machine's speed falls on all alike. It reports the median time of one operation, as NAME-ns/op.
func TakeTurns(b *testing.B, contenders []Contender, operations int) {
	if testing.Short() {
		operations = min(operations, 100)
	}
	times := make([][]float64, len(contenders))
	runtime.GC()
	for b.Loop() {
		for i, c := range contenders {
			c.Turn(operations / 2) // brings back what the last one drove from the caches
			times[i] = append(times[i], c.Turn(operations))
		}
	}
	b.ReportMetric(0, "ns/op")
	for i, c := range contenders {
		slices.Sort(times[i])
		b.ReportMetric(times[i][len(times[i])/2], c.Name+"-ns/op")
	}
}

// turn does n operations, and returns the nanoseconds that each took.
func turn(w Workload, goroutines, n int) float64 {
	w.Prepare(n)
	start := time.Now()
	Run(w, goroutines, n, rand.Uint64()) // a repeat of the last turn would find its data in the cache
	return float64(time.Since(start)) / float64(n)
}
