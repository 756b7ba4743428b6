package stm_test

import (
	"fmt"
	"testing"

	"github.com/shoal/shoal/internal/measure/stmbench"
	"github.com/shoal/shoal/stm"
)

// BenchmarkReservations has three catalogues of two million items: 150 to 200 MB.
func BenchmarkReservations(b *testing.B) {
	items := 1 << 21
	if testing.Short() {
		items = 1 << 12
	}
	stmbench.Compare(b, stmbench.Systems(), 5000, func(s stmbench.System) stmbench.Workload {
		return s.Reservations(items)
	})
}

func BenchmarkPackets(b *testing.B) {
	stmbench.Compare(b, stmbench.Systems(), 50_000, func(s stmbench.System) stmbench.Workload { return s.Packets() })
}

func BenchmarkTransfers(b *testing.B) {
	systems := []stmbench.System{stmbench.WordTable, stmbench.Shoal, stmbench.Mutex} // an account is one word
	stmbench.Compare(b, systems, 100_000, func(s stmbench.System) stmbench.Workload { return s.Transfers(1024) })
}

// BenchmarkAccess shows the cost of one variable in transactions of many sizes, once the sets have grown.
func BenchmarkAccess(b *testing.B) {
	for _, access := range []string{"read", "update"} {
		for _, n := range []int{10, 100, 1000, 10_000, 100_000} {
			b.Run(fmt.Sprintf("access=%s/vars=%d", access, n), func(b *testing.B) {
				vars, update := make([]stm.Var[int], n), access == "update"
				touchAll := func(tx *stm.Tx) {
					for i := range vars {
						if value := vars[i].Get(tx); update {
							vars[i].Set(tx, value+1)
						}
					}
				}
				atomically(b, touchAll) // grows the sets
				for b.Loop() {
					atomically(b, touchAll)
				}
				if got := vars[n-1].Load(); update && got != b.N+1 {
					b.Fatalf("%d of %d updates arrived", got, b.N+1)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(n), "ns/var")
			})
		}
	}
}
