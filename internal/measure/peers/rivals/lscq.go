//go:build amd64 || arm64

package rivals

import (
	"unsafe"

	"github.com/bytedance/gopkg/collection/lscq"

	"github.com/shoal/shoal/internal/measure/workload"
)

// LSCQ returns the contender "lscq": bytedance's unbounded queue, which has a form for words and one for pointers.
func LSCQ() workload.Contender {
	return streamer("lscq", openers{workload.WordItems: openWordLSCQ, workload.PointerItems: openPointerLSCQ})
}

func openWordLSCQ(workload.Spec) workload.Queue {
	queue := lscq.NewUint64()
	return workload.Queue{
		Produce: func(src *workload.Source) error {
			for src.More() {
				for serial, end := src.Stride(); serial < end; serial++ {
					queue.Enqueue(workload.Make[uint64](serial))
				}
			}
			return nil
		},
		Consume: func(sink *workload.Sink) error {
			for sink.More() {
				seen, limit := sink.Stride()
				for seen.Count < limit {
					item, ok := queue.Dequeue()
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

func openPointerLSCQ(workload.Spec) workload.Queue {
	queue := lscq.NewPointer()
	return workload.Queue{
		Produce: func(src *workload.Source) error {
			for src.More() {
				for serial, end := src.Stride(); serial < end; serial++ {
					queue.Enqueue(unsafe.Pointer(workload.Make[*byte](serial)))
				}
			}
			return nil
		},
		Consume: func(sink *workload.Sink) error {
			for sink.More() {
				seen, limit := sink.Stride()
				for seen.Count < limit {
					item, ok := queue.Dequeue()
					if !ok {
						sink.Missed()
						break
					}
					seen = workload.Add(seen, (*byte)(item))
				}
				sink.Record(seen)
			}
			return nil
		},
	}
}
