package rivals

import (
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
	return mpmcLoops[T]{xsync.NewMPMCQueue[T](spec.Buffer())}.loops()
}

//loopgen:loops bounded put=TryEnqueue get=TryDequeue
type mpmcLoops[T workload.Item] struct{ queue *xsync.MPMCQueue[T] }
