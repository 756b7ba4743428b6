package everyday

import (
	"cmp"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/shoal/shoal/atomics"
)

// A specialCase is a program in which a queue may be far worse than a channel, though its streams are fast.
type specialCase struct {
	name string
	unit string // of its figure, where less is better; "ns" if empty
	size int    // items, calls or requests in one turn of a benchmark
	kits []kit  // if not the usual ones
	// run fails unless all items arrived.
	run func(tb testing.TB, k kit, size int) (figure float64)
}

func (c specialCase) contenders() []kit {
	if c.kits != nil {
		return c.kits
	}
	return kits
}

// benchmark lets the kits take a turn in each iteration, so that a change in the machine's speed falls on all alike. It
// reports their medians, as in "fifo-ns/op", and the channel's figure over each of the others', as in "fifo-x".
func benchmark(b *testing.B, cases []specialCase) {
	atomics.AwaitHeavyFence()
	for _, c := range cases {
		b.Run(c.name, func(b *testing.B) {
			figures := map[string][]float64{}
			for b.Loop() {
				for _, k := range c.contenders() {
					runtime.GC()
					figures[k.name] = append(figures[k.name], c.run(b, k, c.size))
				}
			}
			b.ReportMetric(0, "ns/op") // which hides it
			for name, all := range figures {
				if b.ReportMetric(median(all), name+"-"+cmp.Or(c.unit, "ns")+"/op"); name != "chan" {
					b.ReportMetric(median(figures["chan"])/median(all), name+"-x")
				}
			}
		})
	}
}

func TestEverySpecialCaseDeliversItsItems(t *testing.T) {
	for _, c := range slices.Concat(costs, selects, paced) {
		t.Run(c.name, func(t *testing.T) {
			for _, k := range c.contenders() {
				c.run(t, k, max(c.size/100, 1))
			}
		})
	}
}

func expectItems(tb testing.TB, k kit, got tally, n int) {
	tb.Helper()
	if want := tallyOf(n); got != want {
		tb.Fatalf("%s: what arrived is %+v, want %+v", k.name, got, want)
	}
}

func nsEach(start time.Time, n int) float64 { return float64(time.Since(start)) / float64(n) }

// spinUntil keeps its core, as work would. A sleep is too coarse.
func spinUntil(due time.Time) {
	for time.Until(due) > 0 {
		atomics.Pause()
	}
}

// openWarm returns an empty queue that has seen enough traffic to work as a busy one does.
func openWarm(tb testing.TB, k kit, capacity int) subject {
	const pairs, each = 2, 50 * marks
	queue := k.open(capacity)
	var running sync.WaitGroup
	var got total
	for range pairs {
		running.Go(func() {
			put, release := queue.producer()
			defer release()
			for i := range each {
				put(i % marks)
			}
		})
		running.Go(func() {
			get, release := queue.consumer()
			defer release()
			var mine tally
			for range each {
				item, _ := get()
				mine = mine.with(item)
			}
			got.add(mine)
		})
	}
	running.Wait()
	expectItems(tb, k, got.tally, pairs*each)
	return queue
}
