package work_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/shoal/shoal/pools/work"
)

// These are the cases in which there is nothing to share out. The comparisons with other libraries are in
// internal/measure/peers/workpeers.

func benchmarkWorkers(b *testing.B, run func(b *testing.B, opt work.Option) error) {
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			if err := run(b, work.WithWorkers(workers)); err != nil {
				b.Fatal(err)
			}
		})
	}
}

// BenchmarkChain is one link of a chain, at which an idle worker keeps snatching.
func BenchmarkChain(b *testing.B) {
	benchmarkWorkers(b, func(b *testing.B, opt work.Option) error {
		return work.Run(context.Background(), one(b.N), func(w *worker, left int) error {
			if left > 1 {
				w.Spawn(left - 1)
			}
			return nil
		}, opt)
	})
}

// BenchmarkRun is a whole run of one item.
func BenchmarkRun(b *testing.B) {
	benchmarkWorkers(b, func(b *testing.B, opt work.Option) (err error) {
		b.ReportAllocs()
		for i := 0; i < b.N && err == nil; i++ {
			err = work.Run(context.Background(), upTo(1), nothing, opt)
		}
		return err
	})
}
