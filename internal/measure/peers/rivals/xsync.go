package rivals

import (
	"github.com/puzpuzpuz/xsync/v4"

	"github.com/shoal/shoal/internal/measure/workload"
)

// Xsync returns xsync's queues: "xsync", its MPMCQueue, and "xsync-spsc", which have the channel's buffer, and
// "xsync-mpsc", which is unbounded.
func Xsync() []workload.Contender {
	return []workload.Contender{
		streamer("xsync", limits{bounded: true}, openers{
			workload.WordItems: openMPMC[uint64], workload.PointerItems: openMPMC[*byte],
			workload.WideItems: openMPMC[workload.Wide],
		}),
		streamer("xsync-spsc", limits{bounded: true, oneProducer: true, oneConsumer: true}, openers{
			workload.WordItems: openSPSC[uint64], workload.PointerItems: openSPSC[*byte],
			workload.WideItems: openSPSC[workload.Wide],
		}),
		streamer("xsync-mpsc", limits{oneConsumer: true}, openers{workload.WordItems: openMPSC}),
	}
}

func openMPMC[T workload.Item](spec workload.Spec) workload.Queue {
	return mpmcLoops[T]{xsync.NewMPMCQueue[T](spec.Buffer())}.loops()
}

//loopgen:loops bounded put=TryEnqueue get=TryDequeue
type mpmcLoops[T workload.Item] struct{ queue *xsync.MPMCQueue[T] }

func openSPSC[T workload.Item](spec workload.Spec) workload.Queue {
	return spscLoops[T]{xsync.NewSPSCQueue[T](spec.Buffer())}.loops()
}

//loopgen:loops bounded put=TryEnqueue get=TryDequeue
type spscLoops[T workload.Item] struct{ queue *xsync.SPSCQueue[T] }

// openMPSC ends the stream with 0, which is no serial number, because this queue's only get is one that waits.
func openMPSC(workload.Spec) workload.Queue {
	queue := xsync.NewUMPSCQueue[uint64]()
	loops := mpscLoops{queue}.loops()
	loops.Close = func() { queue.Enqueue(0) }
	return loops
}

//loopgen:loops sentinel put=Enqueue get=Dequeue
type mpscLoops struct{ queue *xsync.UMPSCQueue[uint64] }
