package workload

import (
	"cmp"
	"context"

	"github.com/shoal/shoal/pools/fifo"
)

// Fifo returns the contender "fifo". It has no handles, so it runs a workload alike with and without them.
func Fifo() Contender {
	return Contender{
		Name: "fifo", Supports: func(spec Spec) bool { return !spec.Indirect },
		Open: byKind(openFifo[uint64], openFifo[*byte], openFifo[Wide]),
	}
}

//loopgen:loops waits
type fifoLoops[T Item] waiter[*fifo.Queue[T]]

func openFifo[T Item](ctx context.Context, spec Spec) (Queue, error) {
	w, err := newWaiter(ctx, spec, func() (*fifo.Queue[T], error) {
		return fifo.New[T](cmp.Or(spec.Capacity, fifo.Unbounded))
	})
	queue := fifoLoops[T](w).loops()
	queue.Close = w.close
	return queue, err
}
