package stmbench

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"
)

// Compare measures a workload on each system, with 1 and 2 goroutines. One iteration of the benchmark gives each
// system a turn of so many operations, so that a change in the machine's speed falls on all alike. It reports the
// median time of one operation of any goroutine, as NAME-ns/op. At the end the data is checked.
func Compare(b *testing.B, systems []System, operations int, create func(System) Workload) {
	if testing.Short() {
		operations = min(operations, 100)
	}
	for _, goroutines := range []int{1, 2} {
		b.Run(fmt.Sprint("goroutines=", goroutines), func(b *testing.B) {
			workloads, times := make([]Workload, len(systems)), make([][]float64, len(systems))
			for i, system := range systems {
				workloads[i] = create(system)
			}
			runtime.GC()
			for b.Loop() {
				for i, w := range workloads {
					turn(w, goroutines, operations/2) // brings back what the last system drove from the caches
					times[i] = append(times[i], turn(w, goroutines, operations))
				}
			}
			b.ReportMetric(0, "ns/op")
			for i, system := range systems {
				if err := workloads[i].Check(); err != nil {
					b.Errorf("%s: %v", system.Name, err)
				}
				slices.Sort(times[i])
				b.ReportMetric(times[i][len(times[i])/2], system.Name+"-ns/op")
			}
		})
	}
}

// turn does n operations, and returns the nanoseconds that each took.
func turn(w Workload, goroutines, n int) float64 {
	w.Prepare(n)
	start := time.Now()
	Run(w, goroutines, n, rand.Uint64()) // a repeat of the last turn would find its data in the cache
	return float64(time.Since(start)) / float64(n)
}
