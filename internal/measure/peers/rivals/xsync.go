package rivals

import (
	"runtime"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/shoal/shoal/internal/measure/workload"
)

// Xsync returns the contender "xsync": xsync's MPMCQueue, which is bounded, with the channel's buffer.
func Xsync() workload.Contender {
	return streamer("xsync", openers{
		workload.WordItems:    openXsync[uint64],
		workload.PointerItems: openXsync[*byte],
		workload.WideItems:    openXsync[workload.Wide],
	})
}

func openXsync[T workload.Item](spec workload.Spec) workload.Queue {
	queue := xsync.NewMPMCQueue[T](spec.Buffer())
	return workload.Queue{
		Produce: func(src *workload.Source) error {
			for src.More() {
				for serial, end := src.Stride(); serial < end; serial++ {
					for !queue.TryEnqueue(workload.Make[T](serial)) {
						runtime.Gosched()
					}
				}
			}
			return nil
		},
		Consume: func(sink *workload.Sink) error {
			for sink.More() {
				seen, limit := sink.Stride()
				for seen.Count < limit {
					item, ok := queue.TryDequeue()
					if !ok {
						sink.Missed()
						break
					}
					seen = workload.Add(seen, item)
				}
				sink.Record(seen)
			}
			return nil
		},
	}
}
