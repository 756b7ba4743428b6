package cdma

import (
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

// An opener returns the calls of the k-th pair.
type opener func(k int) (put func(int), get func() (int, bool))

// BenchmarkPreference runs a producer and a consumer for each bucket, all at once, and reports the share of items
// that a consumer got from its own producer. The channel is the control.
func BenchmarkPreference(b *testing.B) {
	for _, buckets := range []int{2, 4, pairs} {
		b.Run(fmt.Sprintf("buckets=%d/pool=chan", buckets), func(b *testing.B) {
			items := make(chan int, 65536)
			flow(b, buckets, func(int) (func(int), func() (int, bool)) {
				return func(k int) { items <- k }, func() (int, bool) { return <-items, true }
			})
		})
		for _, c := range []struct {
			name   string
			period int
		}{{"cdma", 0}, {"cdma-period2048", paperPeriod}} {
			b.Run(fmt.Sprintf("buckets=%d/pool=%s", buckets, c.name), func(b *testing.B) {
				bag := newBag(b, Config{Buckets: buckets, Period: c.period})
				flow(b, buckets, func(int) (func(int), func() (int, bool)) {
					return bag.NewProducer().Put, bag.NewConsumer().Get
				})
			})
		}
	}
}

// flow moves about b.N items. Each consumer stays between least and most items behind its producer, as if both had a
// core and kept pace. Otherwise whoever had a time slice would empty the bag, or bury every trail.
func flow(b *testing.B, buckets int, open opener) {
	const least, most = backlog, 3 * backlog
	var (
		each    = (b.N + buckets - 1) / buckets
		arrived = make([]atomic.Int64, buckets) // by producer
		own     atomic.Int64
		wg      sync.WaitGroup
	)
	b.ResetTimer()
	for k := range buckets {
		put, get := open(k)
		made, taken := new(atomic.Int64), new(atomic.Int64)
		wg.Go(func() {
			for i := range each {
				if i%defaultDwell == 0 {
					for made.Store(int64(i)); int64(i)-taken.Load() >= most; {
						runtime.Gosched()
					}
				}
				put(k)
			}
			made.Store(math.MaxInt64)
		})
		wg.Go(func() {
			from := make([]int64, buckets, buckets+16) // with room that keeps other consumers off its cache lines
			for i := range each {
				if i%defaultDwell == 0 {
					for taken.Store(int64(i)); made.Load()-int64(i) <= least; {
						runtime.Gosched()
					}
				}
				item, ok := get()
				if !ok {
					b.Error("false empty")
					taken.Store(math.MaxInt64)
					return
				}
				from[item]++
			}
			own.Add(from[k])
			for producer, n := range from {
				arrived[producer].Add(n)
			}
		})
	}
	wg.Wait()
	for k := range arrived {
		if n := arrived[k].Load(); n != int64(each) {
			b.Fatalf("%d items of producer %d arrived, want %d", n, k, each)
		}
	}
	b.ReportMetric(100*float64(own.Load())/float64(each*buckets), "own-%")
}
