package stm_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/shoal/shoal/internal/stmbench"
	"github.com/shoal/shoal/stm"
)

// The names suit benchstat -col /system.

// compare measures a workload on each system. Its data is made anew for each count of goroutines, and lasts through
// the repeats of -count.
func compare(b *testing.B, create func(stmbench.System) stmbench.Workload) {
	for _, goroutines := range []int{1, 2} {
		for _, system := range stmbench.Systems() {
			var w stmbench.Workload
			b.Run(fmt.Sprintf("goroutines=%d/system=%s", goroutines, system.Name), func(b *testing.B) {
				if w == nil {
					w = create(system)
					runtime.GC()
				}
				stmbench.Measure(b, w, goroutines)
			})
			if w != nil {
				if err := w.Check(); err != nil {
					b.Fatal(err)
				}
			}
		}
	}
}

// BenchmarkReservations has three catalogues of four million items: 300 MB and more.
func BenchmarkReservations(b *testing.B) {
	items := 1 << 22
	if testing.Short() {
		items = 1 << 12
	}
	compare(b, func(s stmbench.System) stmbench.Workload { return s.Reservations(items) })
}

func BenchmarkPackets(b *testing.B) {
	compare(b, func(s stmbench.System) stmbench.Workload { return s.Packets() })
}

func BenchmarkTransfers(b *testing.B) {
	compare(b, func(s stmbench.System) stmbench.Workload { return s.Transfers(1024) })
}

// BenchmarkAccess shows the cost of one variable in transactions of many sizes.
func BenchmarkAccess(b *testing.B) {
	for _, access := range []string{"read", "update"} {
		for _, n := range []int{10, 100, 1000, 10_000, 100_000} {
			b.Run(fmt.Sprintf("access=%s/vars=%d", access, n), func(b *testing.B) {
				vars, update := make([]stm.Var[int], n), access == "update"
				for b.Loop() {
					atomically(b, func(tx *stm.Tx) {
						for i := range vars {
							if value := vars[i].Get(tx); update {
								vars[i].Set(tx, value+1)
							}
						}
					})
				}
				if got := vars[n-1].Load(); update && got != b.N {
					b.Fatalf("%d of %d updates arrived", got, b.N)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(n), "ns/var")
			})
		}
	}
}
